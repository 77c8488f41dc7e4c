package baudot

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core/code"
)

const (
	// Mask has the five units of a byte.
	Mask = 0x1f

	// slowestCode is the time of one code at 45.45 Bd.
	slowestCode = 165 * time.Millisecond
	// RoundTrip is the longest that a packet is taken to need, there and back, if that is not measured.
	RoundTrip = 400 * time.Millisecond
	// leastBurst is more codes than a keyboard gives at once, so they come from a program.
	leastBurst = 16
)

// A Machine follows the shift of a far teleprinter. It has one for both directions: our shifts change
// what its keys mean, and its own change what we print. While a shift of ours is on its way, the
// order of the two is unknown, so the Machine keeps every case that the far end may be in.
type Machine struct {
	printer code.Printer // in the case of the latest shift, from either end
	settled cases        // possible if none of the unprinted shifts has acted

	ours      code.Case // that our text is in
	disturbed bool      // the far end has shifted since we last did
	midText   bool      // some characters of our text are yet to be sent
	printed   int
	unprinted []sentCode
	garbled   bool
	echo      echo
}

// cases is a set.
type cases uint8

func only(c code.Case) cases { return 1 << c }

// A sentCode has not yet been reported printed.
type sentCode struct {
	shift     code.Case // that it selects, if it is a shift that may not have acted yet
	prints    code.Case // that it needs, if it is a character
	sent, due time.Time
	crossed   bool // the far end has shifted since it was sent
}

// NewMachine returns one that is in letters.
func NewMachine(alphabet code.Alphabet) *Machine {
	printer := code.Printer{Alphabet: alphabet}
	return &Machine{printer: printer, settled: only(code.Letters), echo: echo{printer: printer}}
}

// shiftOf returns the case that a signal selects, or AnyCase.
func (m *Machine) shiftOf(signal code.Signal) code.Case {
	switch {
	case signal == code.LetterShift:
		return code.Letters
	case signal == code.FigureShift:
		return code.Figures
	case signal == code.Blank && m.printer.Alphabet == code.MTK2:
		return code.Russian
	}
	return code.AnyCase
}

var shiftInto = [...]code.Signal{code.Letters: code.LetterShift, code.Figures: code.FigureShift, code.Russian: code.Blank}

// A Framing says how a wire takes codes.
type Framing struct {
	Codes    int  // the most at once
	Tail     int  // so many more may go with the last character, if they print none
	OwnShift bool // each piece says its shift, even if the far end has not been heard to change it
}

// Send divides what Encode gave into a piece, which must be sent now, and the rest.
func (m *Machine) Send(codes []byte, framing Framing, now time.Time) (piece, rest []byte) {
	needsShift := framing.OwnShift || m.disturbed
	for len(codes) > 0 && (len(piece) < framing.Codes || isTail(codes, framing.Codes+framing.Tail-len(piece))) {
		signal := signals[codes[0]]
		_, isCharacter := signal.Letter()
		if isCharacter && needsShift && m.ours != code.AnyCase {
			signal = shiftInto[m.ours]
		} else {
			codes = codes[1:]
		}
		needsShift = needsShift && m.shiftOf(signal) == code.AnyCase
		piece = append(piece, unitsOf(signal))
		m.noteSent(signal, now)
	}
	m.echo.expect(piece)
	m.midText = !isTail(codes, len(codes))
	return piece, codes
}

// isTail reports whether codes are few enough, and only feed paper or shift. Held back, their
// shifts would cross the answer of one who has already seen the whole text.
func isTail(codes []byte, most int) bool {
	return len(codes) <= most && !slices.ContainsFunc(codes, func(units byte) bool {
		_, isCharacter := signals[units].Letter()
		return isCharacter
	})
}

func (m *Machine) noteSent(signal code.Signal, now time.Time) {
	next := sentCode{shift: m.shiftOf(signal), sent: now, due: now.Add(slowestCode)}
	if last := len(m.unprinted) - 1; last >= 0 && m.unprinted[last].due.After(now) {
		next.due = m.unprinted[last].due.Add(slowestCode)
	}
	if _, isCharacter := signal.Letter(); isCharacter {
		next.prints = m.ours
	}
	if next.shift != code.AnyCase {
		m.ours, m.disturbed = next.shift, false
		m.printer.Print(signal)
	}
	m.unprinted = append(m.unprinted, next)
}

// Printed notes how many codes, of all that were ever sent, the far end has printed.
func (m *Machine) Printed(count int) {
	for m.printed < count && len(m.unprinted) > 0 {
		m.settle(&m.unprinted[0])
		m.printed, m.unprinted = m.printed+1, m.unprinted[1:]
	}
}

// settle notes that a code has acted. A shift that crossed one of the far end's may have come before or after it.
func (m *Machine) settle(sent *sentCode) {
	switch {
	case sent.shift == code.AnyCase:
	case sent.crossed:
		m.settled |= only(sent.shift)
	default:
		m.settled = only(sent.shift)
	}
	sent.shift = code.AnyCase
}

// settleByTime makes up for late reports: piTelex gives one a second. A shift has acted once a printer
// would have reached it, and in a program as soon as it has arrived.
func (m *Machine) settleByTime(typing Typing, now time.Time) {
	roundTrip := cmp.Or(typing.RoundTrip, RoundTrip)
	for i := range m.unprinted {
		sent := &m.unprinted[i]
		acts := sent.due
		if typing.isProgram() {
			acts = sent.sent
		}
		if sent.crossed || now.Sub(acts) < roundTrip {
			return
		}
		m.settle(sent)
	}
}

func (m *Machine) isSure() bool {
	possible := m.settled
	for _, sent := range m.unprinted {
		if sent.shift != code.AnyCase {
			possible |= only(sent.shift)
		}
	}
	return possible&(possible-1) == 0
}

// Typing is codes that came from the far end together.
type Typing struct {
	Codes    []byte
	Printed  int  // how many of ours are known to have been printed before them
	Collided bool // they met ours on a loop, so any of either may be false
	// Recoded means that a program stands between us and the machine. It reads the keys in the shift that it last
	// put in the printer's buffer, and sends them with shifts of its own.
	Recoded   bool
	RoundTrip time.Duration // if it is measured
}

func (t Typing) isProgram() bool { return len(t.Codes) >= leastBurst }

// A Reading is the text of some Typing.
type Reading struct {
	// Doubted comes first. It is read in the likeliest case, but may have been typed in another.
	Doubted, Sure string
	WhoAreYou     bool
	Echo          bool // it is only our own sending, returned
}

// Read takes what the far end has sent.
func (m *Machine) Read(typing Typing, now time.Time) (reading Reading) {
	m.Printed(typing.Printed)
	if text, isEcho := m.echo.hear(typing.Codes); isEcho {
		return Reading{Sure: text, Echo: true}
	}
	m.settleByTime(typing, now)
	m.garbled = m.garbled || typing.Collided
	// A key acts at once on the printer, whose codes may wait in a serial port's buffer. Only a program's own text waits its turn.
	waitsItsTurn := typing.Recoded && typing.isProgram()
	mayBeMisread := typing.Recoded && !waitsItsTurn && m.awaitsAShift()
	sure := m.isSure() && !mayBeMisread
	var doubted, rest strings.Builder
	for _, units := range typing.Codes {
		signal := signals[units&Mask]
		if shift := m.shiftOf(signal); shift != code.AnyCase {
			m.noteTyped(shift)
			m.garbled = m.garbled || !waitsItsTurn && m.awaitsOtherThan(shift)
			sure = !mayBeMisread
		} else if signal != code.Blank {
			// The key prints too, in the midst of our text.
			m.garbled = m.garbled || !waitsItsTurn && (m.midText || m.awaitsOtherThan(code.AnyCase))
		}
		if (code.Key{Case: m.printer.Case(), Signal: signal}) == code.KeyWhoAreYou && m.printer.Alphabet != code.US {
			reading.WhoAreYou = true
		}
		r, prints := m.printer.Print(signal)
		_, isCharacter := signal.Letter()
		switch {
		case typing.Collided || !sure:
			// A key that prints nothing in this case might have in another.
			if !prints && isCharacter {
				r, prints = '?', true
			}
			if prints {
				doubted.WriteRune(r)
			}
		case prints:
			rest.WriteRune(r)
		}
	}
	reading.Doubted, reading.Sure = doubted.String(), rest.String()
	// Spaces and line ends are the same in every case.
	if !typing.Collided && strings.TrimSpace(reading.Doubted) == "" {
		reading.Doubted, reading.Sure = "", reading.Doubted+reading.Sure
	}
	return reading
}

func (m *Machine) noteTyped(shift code.Case) {
	m.settled, m.disturbed = only(shift), true
	for i := range m.unprinted {
		m.unprinted[i].crossed = true
	}
}

func (m *Machine) awaitsAShift() bool {
	return slices.ContainsFunc(m.unprinted, func(sent sentCode) bool { return sent.shift != code.AnyCase })
}

// awaitsOtherThan reports whether an unprinted character needs another case.
func (m *Machine) awaitsOtherThan(shift code.Case) bool {
	return slices.ContainsFunc(m.unprinted, func(sent sentCode) bool {
		return sent.prints != code.AnyCase && sent.prints != shift
	})
}

// TakeGarbled reports whether any character of ours may have been printed wrongly since it was last asked.
func (m *Machine) TakeGarbled() bool {
	garbled := m.garbled
	m.garbled = false
	return garbled
}
