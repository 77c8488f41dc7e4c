package kiss

import (
	"context"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/station"
)

const (
	// lingerCycles keeps a quiet link for the answer that a frame often brings.
	lingerCycles = 45
	// overdueCycles of silence mean that the far end will not hand back by itself.
	overdueCycles = 20
	// Turns with no progress: from a station that has never answered in kind, and from one that has.
	strangerTurns, fruitlessTurns = 2, 8
)

// A dataLink is the procedure of docs/kiss.md, on one ARQ link. M.625's check can miss
// an error, so each turn of frames is acknowledged, and what failed its CRC is sent again.
type dataLink struct {
	station.Stream
	port    *dataPort
	maySend bool // our queue is for this station

	line     []rune
	owed     bool   // an acknowledgement
	lastGood []byte // the header that it will name
	broken   bool   // a line was damaged, so those after it would be out of order

	hasTurn, busy, awaiting, nudged bool
	quiet, fruitless                int
	understood, progress            bool
}

// hold runs a link to its end, and reports whether any of our frames arrived.
func (p *dataPort) hold(d *station.Dialogue, maySend bool) (progress bool) {
	l := &dataLink{Stream: d.TakeOver(), port: p, maySend: maySend}
	if d.Outgoing {
		_, _ = l.Write(greeting + "\n")
	}
	for events := l.Events(context.Background()); len(events) > 0; events = l.Events(context.Background()) {
		for _, event := range events {
			l.take(event)
		}
		l.act()
	}
	return l.progress
}

func (l *dataLink) take(event arq.Event) {
	switch event.Kind {
	case arq.Received:
		if l.quiet = 0; event.Rune == '\n' {
			l.endLine()
		} else if len(l.line) <= longestLine {
			l.line = append(l.line, event.Rune)
		}
	case arq.GotTurn:
		if event.Offered {
			l.endLine()
		}
		l.hasTurn, l.nudged, l.quiet = true, false, 0
	case arq.LostTurn:
		// After a break-in our +? is still queued, behind what is yet to be sent.
		l.hasTurn, l.quiet, l.busy = false, 0, l.busy && event.Counts.Acknowledged < l.Status().Queued
	case arq.Cycle:
		l.quiet++
	case arq.Connected, arq.Rephasing, arq.Rephased, arq.Ended:
	}
}

func (l *dataLink) endLine() {
	line := string(l.line)
	if l.line = nil; line == "" || line == greeting {
		return
	}
	received, whole := readPacket(line)
	l.understood = l.understood || whole
	switch {
	case whole && !received.isData():
		if len(received.payload) == 1 && l.port.finish(received.payload[0], nil) {
			l.progress, l.fruitless = true, 0
		}
	case whole && !l.broken && l.port.deliver(line, received.payload):
		l.owed, l.lastGood, l.fruitless = true, []byte{received.header}, 0
	default:
		l.owed, l.broken = true, true
	}
}

func (l *dataLink) act() {
	hasFrames := l.maySend && l.port.waiting() > 0
	switch {
	case l.busy:
	case l.hasTurn && (hasFrames || l.owed):
		l.sendTurn(hasFrames)
	case l.hasTurn && l.quiet > lingerCycles:
		l.busy = true
		l.End()
	case !l.hasTurn && hasFrames && !l.nudged && (!l.awaiting || l.quiet > overdueCycles):
		// With something queued, the engine breaks in once the far end idles.
		_, _ = l.Write("\n")
		l.nudged = true
	}
	l.awaiting = l.awaiting && hasFrames
}

func (l *dataLink) sendTurn(hasFrames bool) {
	l.busy = true
	if l.fruitless++; l.fruitless > map[bool]int{false: strangerTurns, true: fruitlessTurns}[l.understood] {
		l.End()
		return
	}
	var text string
	if l.owed {
		text = packet{ackKind, l.lastGood}.line() + "\n"
	}
	if hasFrames {
		lines, _ := l.port.nextTurn()
		text += lines
	}
	l.owed, l.broken, l.awaiting = false, false, hasFrames
	_, _ = l.Write(text) // if the link has ended, the frames stay queued
	l.HandOver()
}
