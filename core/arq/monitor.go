package arq

import (
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

// An Overheard is one cycle of someone else's link.
type Overheard struct {
	At float64
	// Control is the signal heard just before the block, so the one that asked for it.
	Control code.Signal
	Block   [3]code.Signal
	// Moved means that the block came at another point of the cycle, so from the other station.
	Moved bool
	SNR   float64
}

// A Monitor prints a link between two other stations, each block once.
type Monitor struct {
	printer        code.Printer
	errorCharacter rune
	setup          []block // the latest call or identification blocks, in order
	inSetup        bool    // a block of three letters is now an identity, not text
	from, to       ident.ID
	printed        Overheard
	damaged        []Overheard // since then
	begun, midLine bool
	events         []core.Event
}

// NewMonitor returns a monitor that has heard nothing.
func NewMonitor(alphabet code.Alphabet, errorCharacter rune) *Monitor {
	return &Monitor{printer: code.Printer{Alphabet: alphabet}, errorCharacter: errorCharacter}
}

// Take returns what a cycle adds. The events are valid until the next call.
func (m *Monitor) Take(heard Overheard) []core.Event {
	m.events = m.events[:0]
	if !asksForBlock(heard.Control) {
		heard.Control = code.Mutilated
	}
	if heard.Moved {
		m.changeOver(heard)
	}
	switch b := block(heard.Block); {
	case m.takeSetup(heard.At, b):
	case b == endBlock:
		m.printDamaged(Overheard{})
		m.finish(core.End, heard.At)
	case b == changeOverBlock:
		m.changeOver(heard)
	case b.has(code.RQ) || b.has(code.Alpha):
	case b.has(code.Mutilated):
		m.noteDamaged(heard)
	default:
		if m.printDamaged(heard); !sameBlock(m.printed, heard) {
			m.print(heard)
		}
	}
	return m.events
}

// changeOver gives each station's text a line of its own.
func (m *Monitor) changeOver(heard Overheard) {
	// The line ends this many seconds before the block. Were it nearer, a receiver could take the first character for one it has printed.
	const before = 0.125
	if m.printDamaged(Overheard{}); m.midLine {
		m.print(Overheard{At: heard.At - before, SNR: heard.SNR, Block: block{code.CarriageReturn, code.LineFeed, code.Beta}})
	}
	m.printed = Overheard{}
}

// Lose returns what ends a link that is no longer heard.
func (m *Monitor) Lose(at float64) []core.Event {
	m.events = m.events[:0]
	m.finish(core.Lost, at)
	return m.events
}

func (m *Monitor) finish(how core.EventKind, at float64) {
	if m.begun {
		m.events = append(m.events, core.Event{Kind: how, Mode: core.ARQ, At: at})
	}
	*m = Monitor{printer: code.Printer{Alphabet: m.printer.Alphabet}, errorCharacter: m.errorCharacter, events: m.events}
}

// takeSetup follows phasing and identification, and reports whether b belongs to them.
func (m *Monitor) takeSetup(at float64, b block) bool {
	switch shape := b.shape(); {
	case shape == "XRX" || shape == "XAX":
		m.setup = []block{b}
		return true
	case shape == "XXR", shape == "RXX", shape == "AXX", shape == "XXX" && m.inSetup:
		m.inSetup = shape != "XXR"
		if !slices.Contains(m.setup, b) && len(m.setup) < len(identityShapes) {
			m.setup = append(m.setup, b)
		}
	case b.has(code.Mutilated):
		return m.inSetup
	default:
		m.inSetup, m.setup = false, nil
		return false
	}
	from, to, shapes := m.from, m.to, ""
	for _, part := range m.setup {
		shapes += part.shape()
	}
	switch id, _ := idOf(m.setup...); shapes {
	case "XRXXXR", "XRXRXXXXX":
		if id != m.to {
			m.from, m.to = "", id
		}
	case "XAXAXXXXX":
		m.from = id
	}
	if from != m.from || to != m.to {
		m.events = append(m.events, core.Event{Kind: core.Call, Mode: core.ARQ, At: at, From: m.from, To: m.to})
	}
	return true
}

// sameBlock reports whether two cycles may have carried one block. Equal text is a
// repeat unless the control signals show that the link had moved on.
func sameBlock(a, b Overheard) bool {
	if a.Block == (block{}) && a.Control == code.Mutilated {
		return false
	}
	for i := range a.Block {
		if a.Block[i] != b.Block[i] && a.Block[i] != code.Mutilated && b.Block[i] != code.Mutilated {
			return false
		}
	}
	return a.Control == b.Control || a.Control == code.Mutilated || b.Control == code.Mutilated
}

// noteDamaged keeps a block that we could not read but the IRS may have.
func (m *Monitor) noteDamaged(heard Overheard) {
	last := len(m.damaged) - 1
	switch {
	case heard.Block == (block{}) && heard.Control == code.Mutilated:
	case last >= 0 && sameBlock(m.damaged[last], heard):
		for i, signal := range heard.Block {
			m.damaged[last].Block[i] = max(m.damaged[last].Block[i], signal)
		}
	case last < timeoutCycles && (last >= 0 || !sameBlock(m.printed, heard)):
		m.damaged = append(m.damaged, heard)
	}
}

// printDamaged prints the blocks that were never repeated for us, before next.
func (m *Monitor) printDamaged(next Overheard) {
	idling := m.printed.Block == idleBlock && (next.Block == idleBlock || next.Block == block{})
	for i, damaged := range m.damaged {
		isNext := i == len(m.damaged)-1 && sameBlock(next, damaged)
		if !isNext && (slices.ContainsFunc(damaged.Block[:], code.Signal.Traffic) || m.begun && !idling) {
			m.print(damaged)
		}
	}
	m.damaged = nil
}

func (m *Monitor) print(heard Overheard) {
	if heard.Control == code.Mutilated && m.printed.Control != code.Mutilated {
		heard.Control = otherControl(m.printed.Control)
	}
	m.printed = heard
	for i, signal := range heard.Block {
		event := core.Event{Kind: core.Character, Mode: core.ARQ, At: heard.At + 0.07*float64(i), Confidence: 1, SNR: heard.SNR}
		var prints bool
		if event.Rune, prints = m.printer.Print(signal); signal == code.Mutilated {
			event.Rune, event.Mutilated, event.Confidence = m.errorCharacter, true, 0
		} else if !prints {
			continue
		}
		if !m.begun {
			m.begun = true
			m.events = append(m.events, core.Event{Kind: core.Begin, Mode: core.ARQ, At: event.At, From: m.from, To: m.to, Joined: m.to == ""})
		}
		m.events, m.midLine = append(m.events, event), event.Rune != '\n'
	}
}
