package onair

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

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
	switch {
	case s.Outcome == arq.HungUp && !s.Connected:
		what = errors.New("the call was stopped before it was answered")
	case errors.Is(what, context.Canceled):
		what = fmt.Errorf("the call was interrupted (%w)", what)
	case what == nil:
		what = errors.New(s.Outcome.Explain())
	}
	return fmt.Errorf("%w; %d of %d characters were delivered", what, s.Acknowledged, s.Queued)
}

// A Link is an ARQ link as a stream of text. Its orders are safe from any goroutine,
// never wait, and take effect in the order given. One goroutine reads its events.
type Link struct {
	orders    *fifo.Queue[order]
	events    *fifo.Queue[arq.Event]
	done      chan struct{}
	cancelled atomic.Bool
	overflow  atomic.Pointer[error] // why it had to hang up by itself

	// writing is held while text is folded, so the audio's goroutine never takes it.
	writing  sync.Mutex
	alphabet code.Alphabet

	// mutex is held only to copy or count.
	mutex  sync.Mutex
	status Status

	// For the audio's goroutine alone.
	unobeyed        []order
	hasTurn, hungUp bool
	cause           error
	unreadCycles    int // left out of events
}

const (
	// With cyclesKept events unread, which is some hours' worth, those of kind Cycle are left out.
	cyclesKept = 1 << 16
	// With mostUnread the link hangs up, rather than acknowledge text that nobody reads.
	// The queue has room beyond that for what comes until the link has ended.
	mostUnread   = 2 * cyclesKept
	farewellRoom = 1 << 12
)

var errUnread = errors.New("the link was ended because nothing was reading it")

func newLink(alphabet code.Alphabet, status Status) *Link {
	return &Link{
		alphabet: alphabet, status: status,
		orders: fifo.New[order](maxOrders), events: fifo.New[arq.Event](mostUnread + farewellRoom), done: make(chan struct{}),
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
		if overflow := l.overflow.Load(); overflow != nil {
			s.Outcome, s.Cause, event.Outcome = arq.Aborted, *overflow, arq.Aborted
		}
		defer close(l.done)
		defer l.events.Close()
		l.orders.Close()
	case arq.Received, arq.Cycle:
	}
	l.publish(event)
}

func (l *Link) publish(event arq.Event) {
	unread := l.events.Len()
	if unread >= mostUnread {
		l.giveUp(errUnread)
	}
	if event.Kind == arq.Cycle && unread >= cyclesKept {
		l.unreadCycles++
		return
	}
	l.events.Push(event)
}

// fail ends a call that never began.
func (l *Link) fail(cause error) {
	l.cause = cause
	l.take(arq.Event{Kind: arq.Ended, Outcome: arq.Aborted})
}
