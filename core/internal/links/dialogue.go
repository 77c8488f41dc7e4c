package links

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// ErrTimeout means that the far end sent nothing for as long as a read would wait.
var ErrTimeout = errors.New("timeout")

const (
	// defaultPatience is how long a read waits unless told otherwise.
	defaultPatience = time.Minute
	// pauseCycles is how long the far end may idle before we break in with what we have to say.
	pauseCycles = 4
)

// Info is as station.LinkInfo.
type Info struct {
	Radio        string
	Peer, Called ident.ID
	Outgoing     bool
}

// An Observer is told what passes on one link. Its methods must not wait.
type Observer interface {
	Sent(text string)
	Happened(events []arq.Event)
}

// A Dialogue does the work of a station.Dialogue, which describes it.
type Dialogue struct {
	Info
	Observer Observer
	link     *onair.Link
	recorded bool // a recorder takes its tape

	mutex   sync.Mutex
	changed chan struct{}
	heard   transcript
	counts  arq.Counts
	cycles  int
	quiet   int // cycles with no character either way
	ended   bool

	connected, hasTurn bool
	yielded            bool // the far end has the turn from us
	handOvers          int  // queued, and yet to happen
	unanswered         bool // something has been written since the last of them
	// question is the characters queued up to the end of one whose answer has not begun; or -1.
	question int
	who      answerback
	tape     []rune // received, and not yet on the disk
	midLine  bool
	flooded  bool                   // it has been ended for holding mostLines
	diverted *fifo.Queue[arq.Event] // set once it is a Stream
}

type answerback struct {
	asked, coming bool
	text          strings.Builder
}

// NewDialogue takes over the reading of a link's events, and stores nothing.
func NewDialogue(radio string, link *onair.Link, observe func(*Dialogue) Observer) *Dialogue {
	return start(radio, link, observe, false)
}

func start(radio string, link *onair.Link, observe func(*Dialogue) Observer, recorded bool) *Dialogue {
	status := link.Status()
	info := Info{Radio: radio, Peer: status.Peer, Called: status.Called, Outgoing: status.Outgoing}
	d := &Dialogue{Info: info, link: link, recorded: recorded, changed: make(chan struct{}), question: -1}
	d.Observer = observe(d)
	go func() {
		for events := link.Events(context.Background()); len(events) > 0; events = link.Events(context.Background()) {
			d.mutex.Lock()
			for _, event := range events {
				d.take(event)
			}
			close(d.changed)
			d.changed = make(chan struct{})
			d.mutex.Unlock()
			d.Observer.Happened(events)
		}
	}()
	return d
}

func (d *Dialogue) take(event arq.Event) {
	if event.Counts.Acknowledged+event.Counts.Received != d.counts.Acknowledged+d.counts.Received {
		d.quiet = 0
	}
	if d.diverted != nil {
		d.divert(event)
		if event.Kind != arq.Ended && event.Kind != arq.Cycle {
			return
		}
	}
	d.record(event)
	if len(d.heard.unread)+len(d.heard.passed) >= mostLines {
		d.flood()
	}
	switch d.counts = event.Counts; event.Kind {
	case arq.Connected:
		d.connected = true
	case arq.Cycle:
		d.cycles, d.quiet = d.cycles+1, d.quiet+1
	case arq.Received:
		if d.who.coming {
			d.who.text.WriteRune(event.Rune)
		} else {
			d.heard.add(event.Rune)
		}
	case arq.GotTurn:
		// A line that we broke in on is not over.
		if !d.who.coming && event.Offered {
			d.heard.endTurn(d.yielded)
		}
		d.hasTurn, d.yielded, d.who.asked, d.who.coming = true, false, d.who.asked && !d.who.coming, false
	case arq.LostTurn:
		d.lostTurn()
	case arq.Ended:
		// A line that the far end did not finish is no answer. The station stores it.
		if event.Outcome == arq.PeerHungUp {
			d.heard.endTurn(false)
		} else {
			d.heard.turnsEnd++
		}
		d.ended = true
	case arq.Rephasing, arq.Rephased:
	}
}

// flood ends a link that nobody reads, rather than drop text that it has acknowledged.
func (d *Dialogue) flood() {
	d.flooded = true
	d.link.HangUp()
}

func (d *Dialogue) lostTurn() {
	d.hasTurn, d.yielded = false, true
	if d.question >= 0 && d.counts.Acknowledged >= d.question {
		d.heard.setAside()
		d.question = -1
	}
	d.who.coming = d.who.asked && d.handOvers == 0 && d.counts.Acknowledged == d.counts.Queued
	d.handOvers = max(d.handOvers-1, 0)
}

// await runs done, with the dialogue locked, until it returns true.
func (d *Dialogue) await(ctx context.Context, patience time.Duration, done func() bool) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for d.quiet = 0; !done(); {
		switch {
		case d.ended:
			return onair.ErrEnded
		case patience > 0 && float64(d.quiet)*arq.CycleTime >= patience.Seconds():
			return ErrTimeout
		case ctx.Err() != nil:
			return ctx.Err()
		}
		changed := d.changed
		d.mutex.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
		}
		d.mutex.Lock()
	}
	return nil
}
