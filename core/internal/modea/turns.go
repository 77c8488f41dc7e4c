package modea

// What a Listener passes on. The search can find a block an element off, and the single signals of a change-over can
// pass for one. So a block at a new place in the cycle is held until something more has been heard there.

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
)

var (
	endBlock        = [blockSignals]code.Signal{code.Alpha, code.Alpha, code.Alpha}
	changeOverBlock = [blockSignals]code.Signal{code.Beta, code.Alpha, code.Beta}
)

// follow takes a cycle of an open link. A proven block was whole, and had a pause after it.
func (l *Listener) follow(heard arq.Overheard, proven bool) {
	switch {
	case !proven && isPhasing(heard.Block):
		l.lose(heard.At)
	case heard.Block == endBlock, !heard.Moved && (proven || !l.yielded && len(l.newTurn) == 0):
		l.releaseTurn(!heard.Moved)
		l.pass(heard, proven)
	case heard.Moved:
		l.releaseTurn(false)
		l.newTurn = append(l.newTurn, heard)
		l.countUnread(heard.At)
	default:
		// At the old place, the station that has yielded sends no more text.
		if len(l.newTurn) > 0 {
			l.newTurn = append(l.newTurn, heard)
		}
		l.countUnread(heard.At)
	}
}

// isPhasing knows the start of a broadcast, in which RQ and α alternate (§ 4.4.2). Its text would pass for blocks.
func isPhasing(block [blockSignals]code.Signal) bool {
	return block == [...]code.Signal{code.RQ, code.Alpha, code.RQ} || block == [...]code.Signal{code.Alpha, code.RQ, code.Alpha}
}

// releaseTurn passes on what is held, if anything has borne its first block out.
func (l *Listener) releaseTurn(confirmed bool) {
	for i, heard := range l.newTurn {
		confirmed = confirmed || i > 0 && slices.ContainsFunc(heard.Block[:], code.Signal.Valid)
	}
	switch {
	case confirmed:
		for _, heard := range l.newTurn {
			l.events = append(l.events, l.monitor.Take(heard)...)
		}
	case len(l.newTurn) > 0 && !l.yielded:
		// It stood in the place of text. A block that was asked for and not read prints as marks.
		lost := l.newTurn[0]
		lost.Control, lost.Block = code.CS1, [blockSignals]code.Signal{}
		l.events = append(l.events, l.monitor.Take(lost)...)
	}
	l.newTurn = nil
}

func (l *Listener) pass(heard arq.Overheard, proven bool) {
	l.events = append(l.events, l.monitor.Take(heard)...)
	l.yielded = heard.Block == changeOverBlock
	switch {
	case heard.Block == endBlock:
		l.lose(heard.At) // whatever comes next must prove itself
	case proven:
		l.unread = 0
	default:
		l.countUnread(heard.At)
	}
}

func (l *Listener) countUnread(at float64) {
	l.unread++
	if l.unread > lostAfter {
		l.lose(at)
	}
}

func (l *Listener) lose(at float64) {
	l.releaseTurn(false)
	l.events = append(l.events, l.monitor.Lose(at)...)
	l.open, l.yielded, l.unread = false, false, 0
}
