package onair

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// MaxBacklog is the characters that may wait to be sent on a link: about twelve hours' worth.
const MaxBacklog = 256 << 10

// ErrEnded means that the link is over.
var ErrEnded = errors.New("the link has ended")

// State is what a link is doing.
type State string

// The states.
const (
	Waiting   State = "waiting" // for the radio, or a clear channel
	Calling   State = "calling"
	Sending   State = "sending"
	Receiving State = "receiving"
	Rephasing State = "rephasing"
	Ended     State = "ended"
)

// Status is a link at one moment.
type Status struct {
	State    State
	Peer     ident.ID // empty for a caller with four signals
	Called   ident.ID
	Outgoing bool
	// Connected stays set after the end.
	Connected bool
	arq.Counts
	SNR     float64 // dB in 2500 Hz
	Outcome arq.Outcome
	// Cause is why the outcome is arq.Aborted.
	Cause error
}

// Err is nil if the link ended in order with all that was written acknowledged.
// Otherwise it says what happened and how much was delivered.
func (s Status) Err() error {
	if s.Connected && s.Outcome.Orderly() && s.Acknowledged == s.Queued {
		return nil
	}
	what := s.Cause
	if s.Outcome == arq.HungUp && !s.Connected {
		what = errors.New("the call was stopped before it was answered")
	} else if what == nil {
		what = errors.New(s.Outcome.Explain())
	}
	return fmt.Errorf("%w; %d of %d characters were delivered", what, s.Acknowledged, s.Queued)
}

// A Link is an ARQ link as a stream of text. Its orders are safe from any goroutine,
// never wait, and take effect in the order given. One goroutine reads its events.
type Link struct {
	alphabet  code.Alphabet
	orders    *fifo.Queue[func(*arq.Engine)]
	events    *fifo.Queue[arq.Event]
	done      chan struct{}
	cancelled atomic.Bool

	mutex  sync.Mutex
	status Status

	// For the audio's goroutine alone.
	hasTurn, hungUp bool
	cause           error
}

func newLink(alphabet code.Alphabet, status Status) *Link {
	return &Link{
		alphabet: alphabet, status: status,
		orders: fifo.New[func(*arq.Engine)](), events: fifo.New[arq.Event](), done: make(chan struct{}),
	}
}

// Status returns the link's present state.
func (l *Link) Status() Status {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.status
}

// Done is closed when the link has ended.
func (l *Link) Done() <-chan struct{} { return l.done }

// Events waits for what has happened since it was last called. It returns none
// after arq.Ended, or when ctx ends.
func (l *Link) Events(ctx context.Context) []arq.Event { return l.events.Wait(ctx) }

// Write queues text for our turn, and returns the characters that had no code. It
// stays text: nothing in it can hand the link over or ask who is there.
func (l *Link) Write(text string) ([]code.Change, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	folded := arq.Fold(l.alphabet, text)
	queued := l.status.Queued + utf8.RuneCountInString(folded.Text)
	if queued-l.status.Acknowledged > MaxBacklog {
		return nil, fmt.Errorf("more than %d characters would be waiting to be sent", MaxBacklog)
	}
	// Text written too late still counts as not delivered.
	if l.status.Queued = queued; !l.orders.Push(func(e *arq.Engine) { e.Write(folded.Text) }) {
		return nil, ErrEnded
	}
	return folded.Changes, nil
}

// SetAlphabet changes the alphabet for the rest of the link.
func (l *Link) SetAlphabet(alphabet code.Alphabet) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.alphabet = alphabet
	l.orders.Push(func(e *arq.Engine) { e.SetAlphabet(alphabet) })
}

// HandOver gives the far end the turn, once what is queued has gone.
func (l *Link) HandOver() { l.orders.Push((*arq.Engine).HandOver) }

// WhoAreYou asks for the far end's answer-back, once what is queued has gone.
func (l *Link) WhoAreYou() { l.orders.Push((*arq.Engine).WhoAreYou) }

// BreakIn takes the turn.
func (l *Link) BreakIn() { l.orders.Push((*arq.Engine).BreakIn) }

// End ends the link once we have the turn and what is queued has gone.
func (l *Link) End() { l.orders.Push((*arq.Engine).End) }

// HandBackAfter hands over whenever we have had the turn, and nothing to send, for
// so many cycles. Zero keeps the turn.
func (l *Link) HandBackAfter(cycles int) {
	l.orders.Push(func(e *arq.Engine) { e.HandBackAfter(cycles) })
}

// BreakInAfter takes the turn whenever something is queued and the far end has
// idled for so many cycles. Zero waits to be given it.
func (l *Link) BreakInAfter(cycles int) {
	l.orders.Push(func(e *arq.Engine) { e.BreakInAfter(cycles) })
}

// HangUp drops what is queued, and ends the link or the call now.
func (l *Link) HangUp() {
	l.cancelled.Store(true)
	l.orders.Push((*arq.Engine).HangUp)
}

func (l *Link) obey(engine *arq.Engine) {
	for _, order := range l.orders.Drain() {
		order(engine)
	}
}

func (l *Link) setState(state State) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.status.State = state
}

func (l *Link) update(counts arq.Counts, snr float64) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	counts.Queued = l.status.Queued
	l.status.Counts, l.status.SNR = counts, snr
}

func (l *Link) take(event arq.Event) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	s := &l.status
	switch event.Kind {
	case arq.Connected:
		s.State, s.Peer, s.Called, s.Connected = Receiving, event.Peer, event.Called, true
	case arq.GotTurn, arq.LostTurn, arq.Rephased:
		l.hasTurn = event.Kind == arq.GotTurn || event.Kind == arq.Rephased && l.hasTurn
		s.State = map[bool]State{true: Sending, false: Receiving}[l.hasTurn]
	case arq.Rephasing:
		s.State = Rephasing
	case arq.Ended:
		event.Counts.Queued = s.Queued
		s.State, s.Outcome, s.Counts, s.Cause = Ended, event.Outcome, event.Counts, l.cause
		defer close(l.done)
		defer l.events.Close()
		l.orders.Close()
	case arq.Received, arq.Cycle:
	}
	l.events.Push(event)
}

// fail ends a call that never began.
func (l *Link) fail(cause error) {
	l.cause = cause
	l.take(arq.Event{Kind: arq.Ended, Outcome: arq.Aborted})
}
