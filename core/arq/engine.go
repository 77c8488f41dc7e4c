// Package arq is mode A of ITU-R M.625 (§ 3): a link between two stations that
// repeat each block until it is acknowledged.
//
// An Engine has no goroutines, clock or I/O. It is stepped once in each 450 ms
// cycle with what was heard, and returns what to send. Clause numbers are those
// of Annex 1.
package arq

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

// CycleTime is the seconds from one Step to the next (§ 3.2.3).
const CycleTime = 0.45

const (
	callCycles    = 128 // § 3.5.4: to call for, and to wait before calling again
	timeoutCycles = 32  // § 3.6.18, § 3.7.12.1, § 3.8.9
	mostEndings   = 4   // § 3.7.14.1
	// farewellCycles bounds a hang-up against a peer that never gives up the turn.
	farewellCycles = 3 * timeoutCycles
)

// Options set up an Engine.
type Options struct {
	// IDs are the calls that it answers. The first with seven signals also identifies it as a caller.
	IDs []ident.ID
	// NoAnswer keeps the IDs for identifying only.
	NoAnswer   bool
	Alphabet   code.Alphabet
	Answerback string
	NoRephase  bool // § 3.8.1, note 1
	// SendFirst takes the turn as soon as a call is answered (§ 3.6.9).
	SendFirst bool
	// IdleCycles ends a link that has carried no character for so long. Zero never does.
	IdleCycles int
}

type state uint8

const (
	listening   state = iota // stand-by, or a slave waiting to be rephased
	calling                  // master: sending the call signal
	identifying              // master: sending its identity
	checking                 // slave: returning check-sums
	refusing                 // rephasing slave: turning a stranger away
	sending                  // ISS
	yielding                 // ISS: sending βαβ
	receiving                // IRS
	requesting               // IRS: sending CS3
	taking                   // the new ISS: sending RQ
	ending                   // sending ααα
)

// An Engine is one station's end of a link.
type Engine struct {
	options   Options
	state     state
	link      link
	waits     map[ident.ID]int // cycles until each may be called again
	calls     []block          // call blocks heard in a row
	events    []Event
	declining bool
}

// A link is what § 3.7.1 has a station retain. It lasts through rephasing.
type link struct {
	master    bool
	called    ident.ID // the slave's ID
	peer      ident.ID // empty for a caller with four signals
	connected bool
	// isISS changes only as the far end is known to change, so rephasing can rely on it.
	isISS bool
	// hasTurn is what the user was last told. It ignores the turns that procedures take.
	hasTurn bool

	repeats      int // cycles since the last progress
	rephaseCycle int // 0 unless rephasing
	idle         int
	farewell     int // cycles since a hang-up began
	outcome      Outcome
	counts       Counts

	lastAlone code.Signal // slave: the last signal of the master's previous slot
	handshake handshake
	outbox    outbox
	inbox     inbox
}

// New returns an engine in stand-by.
func New(options Options) *Engine { return &Engine{options: options, waits: map[ident.ID]int{}} }

// Errors from Call.
var (
	ErrEngaged = errors.New("the radio is in use")
	ErrTooSoon = errors.New("that station did not take the last call, and M.625 asks for a minute's wait")
	ErrNoMMSI  = errors.New("a call to an MMSI must identify the caller: give this station an MMSI or a 7-letter ID too")
)

// Call starts calling a station, by the procedure that the form of its ID asks for (§ 3.5.2.1).
func (e *Engine) Call(to ident.ID) error {
	switch {
	case to.Long() && e.ownLongID() == "":
		return ErrNoMMSI
	case to.Long() && to.Checksums() == nil:
		return fmt.Errorf("%s cannot be called: M.625 has no check-sum for the letters G, H, J, L, N and W", to)
	case !e.Standby():
		return ErrEngaged
	case e.waits[to] > 0:
		return ErrTooSoon
	}
	e.open(link{master: true, called: to, peer: to})
	e.state = calling
	return nil
}

func (e *Engine) ownLongID() ident.ID {
	if i := slices.IndexFunc(e.options.IDs, ident.ID.Long); i >= 0 {
		return e.options.IDs[i]
	}
	return ""
}

func (e *Engine) open(l link) {
	l.inbox.printer.Alphabet = e.options.Alphabet
	e.link, e.calls = l, nil
}

// Standby reports whether there is no link, and no call under way.
func (e *Engine) Standby() bool { return e.link.called == "" }

// Master reports whether this station times the circuit (§ 3.2.1).
func (e *Engine) Master() bool { return e.link.master }

// Calling reports whether the master is waiting for the first answer to a call signal.
func (e *Engine) Calling() bool { return e.state == calling }

// InTraffic reports whether the far end's transmissions end where Expects implies.
// Not so during identification, nor for a master that reads only the first signal
// of the slave's change-over blocks.
func (e *Engine) InTraffic() bool {
	changing := e.state == yielding || e.state == taking
	return e.state == sending || e.state == receiving || e.state == requesting || changing && !e.link.master
}

// ChangingOver reports whether the far end may next send either a block or a single signal (§ 3.7.11).
func (e *Engine) ChangingOver() bool { return e.state == yielding || e.state == taking }

// Expects returns how many signals the next Step wants: 3 for a block or 1 for a
// control signal. In a change-over the master acts on the first RQ of the slave's
// three, as it must to stay off the air; a slave reads the master's last signal.
func (e *Engine) Expects() int {
	switch e.state {
	case listening, checking, receiving, requesting, refusing:
		return len(block{})
	case calling, identifying, sending, yielding, taking, ending:
	}
	return 1
}

// Step runs one cycle. Signals missing from heard count as mutilated. It returns
// a block, a single signal, or nothing.
func (e *Engine) Step(heard []code.Signal) []code.Signal {
	var b block
	for i, signal := range heard[:min(len(heard), len(b))] {
		if signal.Valid() {
			b[i] = signal
		}
	}
	for id := range e.waits {
		if e.waits[id]--; e.waits[id] == 0 {
			delete(e.waits, id)
		}
	}
	if !e.keepTime() {
		return nil
	}
	reply := e.dispatch(e.withoutCallLetter(b))
	if e.link.connected {
		e.emit(Event{Kind: Cycle})
	}
	return reply
}

func (e *Engine) dispatch(heard block) []code.Signal {
	switch e.state {
	case calling:
		return e.stepCalling(heard[0])
	case identifying:
		return e.stepIdentifying(heard[0])
	case checking:
		return e.stepChecking(heard)
	case refusing:
		return e.stepRefusing(heard)
	case sending:
		return e.stepSending(heard[0])
	case yielding:
		return e.stepYielding(heard[0])
	case receiving, requesting:
		return e.stepReceiving(heard)
	case taking:
		return e.stepTaking(heard[0])
	case ending:
		return e.stepEnding(heard[0])
	case listening:
	}
	return e.stepListening(heard)
}

// keepTime runs the limits that span states, and reports false if one ended the link.
func (e *Engine) keepTime() bool {
	l := &e.link
	if l.rephaseCycle > 0 {
		if l.rephaseCycle++; l.rephaseCycle > timeoutCycles { // § 3.8.9
			e.close(Lost)
			return false
		}
	}
	if l.farewell > 0 {
		if l.farewell++; l.farewell > farewellCycles {
			e.close(l.outcome)
			return false
		}
	} else if l.connected {
		if l.idle++; l.idle == e.options.IdleCycles {
			e.hangUp(Idled)
		}
	}
	return true
}

// enter moves to a state, which counts as progress.
func (e *Engine) enter(s state) { e.state, e.link.repeats = s, 0 }

// repeat sends something again, unless that has gone on for too long.
func (e *Engine) repeat(signals ...code.Signal) []code.Signal {
	l := &e.link
	if l.repeats++; l.repeats < timeoutCycles {
		l.counts.Repeats++
		return signals
	}
	switch {
	case !l.connected: // § 3.6.18
		e.close(Unidentified)
		return nil
	case e.options.NoRephase || l.rephaseCycle > 0:
		e.close(Lost)
		return nil
	}
	return e.rephase()
}

// rephase is § 3.7.12.1 and § 3.8.2.
func (e *Engine) rephase() []code.Signal {
	e.link.rephaseCycle, e.link.handshake, e.calls = 1, handshake{}, nil
	e.emit(Event{Kind: Rephasing})
	if !e.link.master {
		e.enter(listening)
		return nil
	}
	e.enter(calling)
	if endsLikeControl(e.link.called) {
		e.link.handshake.cycles = 1 // block 2 first, so that block 1 never follows a true control signal
	}
	return e.stepCalling(code.Mutilated)
}

// connect starts or resumes the traffic flow in the given state.
func (e *Engine) connect(s state) {
	l := &e.link
	e.enter(s)
	if l.connected {
		l.rephaseCycle, l.outbox.rephased, l.inbox.unstarted = 0, true, false
		e.emit(Event{Kind: Rephased})
		return
	}
	l.connected, l.isISS, l.inbox.wanted = true, l.master, code.CS1
	e.emit(Event{Kind: Connected, Peer: l.peer, Called: l.called})
}

// close returns to stand-by.
func (e *Engine) close(outcome Outcome) {
	l := &e.link
	if l.master && !l.connected && outcome != HungUp {
		e.waits[l.called] = callCycles // § 3.5.4, § 3.5.7, § 3.5.8
	}
	e.releasePlus()
	if l.master || l.connected {
		e.emit(Event{Kind: Ended, Outcome: outcome})
	}
	e.state, e.link, e.calls = listening, link{}, nil
}
