package station

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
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

// LinkInfo says who is on a link.
type LinkInfo struct {
	Radio    string
	Peer     ident.ID // empty for a caller with four signals
	Called   ident.ID
	Outgoing bool
}

// A Dialogue lets a hook hold a conversation as straight-line code. It passes the
// turn as needed: writing takes it when the far end hands over or pauses, and
// reading gives it back. One goroutine at a time may use it.
//
// A patience is time on the air with no character passing either way. Once the
// link is over, the error is onair.ErrEnded.
type Dialogue struct {
	LinkInfo
	link *onair.Link
	tell func(Activity)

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
	diverted *fifo.Queue[arq.Event] // set once it is a Stream
}

type answerback struct {
	asked, coming bool
	text          strings.Builder
}

// NewDialogue takes over the reading of a link's events.
func NewDialogue(radio string, link *onair.Link) *Dialogue {
	return newDialogue(radio, link, func(Activity) {})
}

func newDialogue(radio string, link *onair.Link, tell func(Activity)) *Dialogue {
	status := link.Status()
	info := LinkInfo{Radio: radio, Peer: status.Peer, Called: status.Called, Outgoing: status.Outgoing}
	d := &Dialogue{LinkInfo: info, link: link, tell: tell, changed: make(chan struct{}), question: -1}
	go func() {
		for events := link.Events(context.Background()); len(events) > 0; events = link.Events(context.Background()) {
			d.mutex.Lock()
			for _, event := range events {
				d.take(event)
			}
			close(d.changed)
			d.changed = make(chan struct{})
			d.mutex.Unlock()
			tell(Activity{Radio: radio, Link: d, LinkEvents: events})
		}
	}()
	return d
}

func (d *Dialogue) take(event arq.Event) {
	if event.Counts.Acknowledged+event.Counts.Received != d.counts.Acknowledged+d.counts.Received {
		d.quiet = 0
	}
	if d.diverted != nil {
		if d.diverted.Push(event); event.Kind == arq.Ended {
			d.diverted.Close()
		} else if event.Kind != arq.Cycle {
			return
		}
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

// Status returns the link's counts and signal quality.
func (d *Dialogue) Status() onair.Status { return d.link.Status() }

// Write queues text, and returns at once.
func (d *Dialogue) Write(text string) error {
	d.tell(Activity{Radio: d.Radio, Link: d, Sent: text})
	d.mutex.Lock()
	defer d.mutex.Unlock()
	_, err := d.link.Write(text)
	d.unanswered = d.unanswered || text != ""
	return err
}

// Flush waits until all that was written has been acknowledged.
func (d *Dialogue) Flush(ctx context.Context) error {
	queued := d.Status().Queued
	return d.await(ctx, 0, func() bool { return d.counts.Acknowledged >= queued })
}

// ReadLine returns the far end's next line. The end of its turn ends a line too,
// as does any of the marks, which stays in it. A turn with no text is an empty line.
func (d *Dialogue) ReadLine(ctx context.Context, patience time.Duration, marks ...string) (string, error) {
	next, err := d.read(ctx, patience, false, marks...)
	return next.text, err
}

// read with oneTurn stops, with turnOver set, where it would otherwise hand over a second time.
func (d *Dialogue) read(ctx context.Context, patience time.Duration, oneTurn bool, marks ...string) (next line, err error) {
	err = d.await(ctx, cmp.Or(patience, defaultPatience), func() (found bool) {
		if d.question < 0 {
			next, found = d.heard.next(marks)
		}
		if !found && oneTurn && d.hasTurn && d.handOvers == 0 && !d.unanswered {
			next.turnOver = true
			return true
		}
		if !found && d.handOvers == 0 && (d.hasTurn || d.unanswered) {
			d.handOver()
		}
		return found
	})
	return next, err
}

// Ask sends a line and hands over. It returns the first line after that which is not
// blank; anything unread from before is left for the station to store.
func (d *Dialogue) Ask(ctx context.Context, question string, patience time.Duration) (string, error) {
	question = strings.TrimSuffix(question, "\n") + "\n"
	d.tell(Activity{Radio: d.Radio, Link: d, Sent: question})
	d.mutex.Lock()
	_, err := d.link.Write(question)
	d.question = d.Status().Queued
	d.handOver()
	d.mutex.Unlock()
	defer func() {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		d.question = -1
	}()
	for err == nil {
		var next line
		if next, err = d.read(ctx, patience, false); strings.TrimSpace(next.text) != "" || next.wholeTurn {
			return strings.TrimSpace(next.text), nil
		}
	}
	return "", err
}

// WhoAreYou returns the far end's answer-back.
func (d *Dialogue) WhoAreYou(ctx context.Context, patience time.Duration) (string, error) {
	d.mutex.Lock()
	d.who = answerback{asked: true}
	d.link.WhoAreYou()
	d.mutex.Unlock()
	err := d.await(ctx, cmp.Or(patience, defaultPatience), func() bool { return !d.who.asked })
	d.mutex.Lock()
	defer d.mutex.Unlock()
	text := d.who.text.String()
	if d.who = (answerback{}); err != nil {
		for _, character := range text { // it was not an answer-back after all
			d.heard.add(character)
		}
		return "", err
	}
	return strings.TrimSpace(text), nil
}

// HandOver gives the far end the turn, once what was written has gone.
func (d *Dialogue) HandOver() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	// A second +? with nothing between would take the far end's next turn away.
	if d.unanswered || d.hasTurn && d.handOvers == 0 {
		d.handOver()
	}
}

func (d *Dialogue) handOver() {
	d.link.HandOver()
	d.handOvers, d.unanswered = d.handOvers+1, false
}

// SetAlphabet changes the alphabet for the rest of the link.
func (d *Dialogue) SetAlphabet(alphabet code.Alphabet) { d.link.SetAlphabet(alphabet) }

// BreakIn takes the turn now, without waiting for a pause.
func (d *Dialogue) BreakIn() { d.link.BreakIn() }

// HangUp ends the link once what was written has gone, breaking in if need be.
func (d *Dialogue) HangUp() {
	d.link.BreakIn()
	d.link.End()
}
