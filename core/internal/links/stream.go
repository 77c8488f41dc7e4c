package links

import (
	"strings"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// mostDiverted is how many events a stream's owner may leave unread, which is hours of them. The link is
// then ended. The queue has as much room again, for what comes until the end.
const mostDiverted = 1 << 17

// TakeOver ends the dialogue's part in a link. It returns the link, and the queue that now has its events.
func (d *Dialogue) TakeOver() (*onair.Link, *fifo.Queue[arq.Event]) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	var unread strings.Builder
	for _, line := range d.heard.unread {
		unread.WriteString(line.text + "\n")
	}
	unread.WriteString(string(d.heard.partial))
	d.diverted, d.tape = fifo.New[arq.Event](unread.Len()+2*mostDiverted), nil
	for _, r := range unread.String() {
		d.diverted.Push(arq.Event{Kind: arq.Received, Rune: r})
	}
	if d.heard = (transcript{}); d.hasTurn {
		d.diverted.Push(arq.Event{Kind: arq.GotTurn, Offered: true})
	}
	if d.ended {
		d.diverted.Close()
	}
	return d.link, d.diverted
}

func (d *Dialogue) divert(event arq.Event) {
	if d.diverted.Len() >= mostDiverted {
		d.flood()
	}
	d.diverted.Push(event)
	if event.Kind == arq.Ended {
		d.diverted.Close()
	}
}

// TakenOver reports whether the link is a Stream.
func (d *Dialogue) TakenOver() bool {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.diverted != nil
}
