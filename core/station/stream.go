package station

import (
	"context"
	"strings"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// OpensWith reports whether the far end's first line is the one given. It reads nothing, and
// returns as soon as the line differs, or the far end pauses or hands over.
func (d *Dialogue) OpensWith(ctx context.Context, line string) (opens bool) {
	_ = d.await(ctx, 0, func() bool {
		if len(d.heard.unread) > 0 {
			opens = d.heard.unread[0].text == line
			return true
		}
		// On a poor path the quiet is repeats, and the line may still be coming.
		paused := d.quiet >= pauseCycles+d.counts.Repeats && len(d.heard.partial) == 0
		return !strings.HasPrefix(line, string(d.heard.partial)) || d.hasTurn || paused || d.quiet > 16*pauseCycles
	})
	return opens
}

// A Stream is a link that carries something other than conversation. Its owner
// passes the turn, and the station stores nothing that it receives.
type Stream struct {
	*onair.Link
	events *fifo.Queue[arq.Event]
}

// Events is as the link's, and starts with what the dialogue had left unread.
func (s Stream) Events(ctx context.Context) []arq.Event { return s.events.Wait(ctx) }

// TakeOver ends the dialogue's part in a link.
func (d *Dialogue) TakeOver() Stream {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.diverted = fifo.New[arq.Event]()
	var unread strings.Builder
	for _, line := range d.heard.unread {
		unread.WriteString(line.text + "\n")
	}
	for _, r := range unread.String() + string(d.heard.partial) {
		d.diverted.Push(arq.Event{Kind: arq.Received, Rune: r})
	}
	if d.heard = (transcript{}); d.hasTurn {
		d.diverted.Push(arq.Event{Kind: arq.GotTurn, Offered: true})
	}
	if d.ended {
		d.diverted.Close()
	}
	return Stream{d.link, d.diverted}
}

// TakenOver reports whether the link is a Stream.
func (d *Dialogue) TakenOver() bool {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.diverted != nil
}

// Attend is for an operator who takes a link in hand: the turn no longer goes back by itself.
func (d *Dialogue) Attend() { d.link.HandBackAfter(0) }

// Done is closed when the link has ended.
func (d *Dialogue) Done() <-chan struct{} { return d.link.Done() }

// Drop ends the link or the call now, with whatever is still queued.
func (d *Dialogue) Drop() { d.link.HangUp() }
