package modea

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	scoreHistory = 4096
	// listenerLag lets a block be judged with the two cycles after it.
	listenerLag = 2*cycleMillis + blockMillis + 2*elementMillis
	// lostAfter is the cycles without a block after which a link is over (§ 3.7.12.1).
	lostAfter = 32
)

// A Listener finds the blocks of other stations' mode A link, and the control
// signals between them. It needs no roles: blocks recur every cycle, and the only
// control signal that matters is the one before each.
type Listener struct {
	bursts         *modem.BurstReceiver
	blocks         detector
	monitor        *arq.Monitor
	signalScores   [2][scoreHistory]float32 // by polarity and starting millisecond
	blockScores    [2][scoreHistory]float32
	scored         int
	best           sighting
	bestReversed   bool
	quietUntil     int
	last           int // where the last block started
	open           bool
	held           []arq.Overheard // until open
	yielded        bool            // the last block passed on was βαβ
	newTurn        []arq.Overheard // at a new place, until that is proved
	proofs, unread int
	events         []core.Event
}

// NewListener returns one whose first sample is at time start.
func NewListener(shift, start float64, monitor *arq.Monitor) *Listener {
	bursts := modem.NewBurstReceiver(0, shift, start, 0)
	return &Listener{
		bursts: bursts, blocks: detector{receiver: bursts, certainty: listeningCertainty},
		monitor: monitor,
	}
}

// Open reports whether it is printing a link.
func (l *Listener) Open() bool { return l.open }

// Process takes a Channel's baseband. The events are valid until the next call.
func (l *Listener) Process(baseband []complex128) []core.Event {
	l.events = l.events[:0]
	for piece := range slices.Chunk(baseband, cycleMillis) {
		l.bursts.ProcessBaseband(piece)
		for ; l.scored+signalMillis <= l.bursts.Latest(); l.scored++ {
			l.score(l.scored)
			if at := l.scored + signalMillis - listenerLag; at >= 0 {
				l.judge(at)
			}
		}
	}
	return l.events
}

// Flush returns what is left at the end of the audio.
func (l *Listener) Flush() []core.Event {
	l.Process(make([]complex128, listenerLag+cycleMillis))
	l.releaseTurn(len(l.newTurn) == 1) // the audio ended before a second block could come
	return append(l.events, l.monitor.Lose(l.bursts.Time(l.last)+BlockTime)...)
}

func (l *Listener) score(at int) {
	l.signalScores[0][at%scoreHistory], l.signalScores[1][at%scoreHistory] = bestSignal(l.bursts, 0, at)
	start := at - 2*signalMillis
	if start < 0 {
		return
	}
	bonus := edgeWeight * edge(l.bursts, 0, start+blockMillis)
	for polarity := range l.signalScores {
		scores := &l.signalScores[polarity]
		a, b, c := scores[start%scoreHistory], scores[(start+signalMillis)%scoreHistory], scores[at%scoreHistory]
		l.blockScores[polarity][start%scoreHistory] = ((a+b+c)/3+min(a, b, c))/2 + bonus
	}
}

// judge keeps the best place for a block until no better can overlap it.
func (l *Listener) judge(at int) {
	const promising, supported = 0.55, 1.3
	for polarity := range l.blockScores {
		score := func(cycles int) float32 {
			return l.blockScores[polarity][(at+cycles*cycleMillis+scoreHistory)%scoreHistory]
		}
		if score(0) < promising || at < l.quietUntil || l.open && l.blocks.reversed != (polarity == 1) {
			continue
		}
		// The cycles on one side suffice, since a change-over moves the blocks.
		if total := score(0) + max(score(-1)+score(-2), score(1)+score(2))/2; total > max(supported, l.best.score) {
			l.best, l.bestReversed = sighting{millisecond: at, score: total}, polarity == 1
		}
	}
	switch {
	case l.best.score > 0 && at >= l.best.millisecond+blockMillis:
		l.take(l.best.millisecond, l.bestReversed)
		l.best = sighting{}
	case l.best.score == 0 && l.open && at > l.last+2*cycleMillis-elementMillis:
		l.take(l.last+cycleMillis, l.blocks.reversed) // a block too faint to find may still have been received
	}
}

func (l *Listener) take(start int, reversed bool) {
	const jitter = 3
	inStep := (start-l.last+jitter)%cycleMillis <= 2*jitter && reversed == l.blocks.reversed
	l.blocks.reversed = reversed
	at := l.bursts.Time(start)
	late, hz := l.bursts.Errors(l.bursts.Read(at, l.blocks.offset, 3*code.Elements), l.blocks.offset)
	burst := l.blocks.read(at+late, 3)
	if burst.whole() {
		l.blocks.offset += hz / 2
	} else if !inStep {
		return // only a whole block shows that the turn has passed
	}
	heard := arq.Overheard{At: at, Control: l.controlBefore(start), Block: [3]code.Signal(burst.signals), SNR: modem.Decibels(l.blocks.ratio)}
	heard.Moved = !inStep
	l.last, l.quietUntil = start, start+blockMillis
	proven := burst.whole() && l.pausesAfter(start)
	if l.open {
		l.follow(heard, proven)
		return
	}
	// Three whole blocks a cycle apart, each followed by silence, are mode A and nothing else.
	const proof, stops, patience = 3, 0.3, 8
	if !inStep {
		l.held, l.proofs = nil, 0
	}
	if l.held = append(l.held[max(0, len(l.held)-patience):], heard); proven && edge(l.bursts, 0, start+blockMillis+elementMillis/2) > stops {
		l.proofs++
	}
	if l.proofs >= proof {
		l.open, l.proofs = true, 0
		for _, earlier := range l.held {
			l.pass(earlier, true)
		}
		l.held = nil
	}
}

// pausesAfter looks for the silence that every cycle has. RTTY at 50 Bd also repeats every 450 ms, but has none.
func (l *Listener) pausesAfter(start int) bool {
	const span, quiet = 4, 0.5 // elements, and of the block's power
	block := (meanPower(l.bursts, 0, start+signalMillis) + meanPower(l.bursts, 0, start+blockMillis)) / 2
	for at := start + blockMillis; at+span*elementMillis <= start+cycleMillis; at += elementMillis {
		var sum float32
		for i := range span {
			sum += l.bursts.Power(0, at+i*elementMillis)
		}
		if sum < quiet*span*block {
			return true
		}
	}
	return false
}

// controlBefore reads CS1 or CS2 in the pause before a block. Its neighbours in
// the other cycles show where to look.
func (l *Listener) controlBefore(start int) code.Signal {
	const likely, clearly = 0.5, 0.35
	one, two := l.blocks.pattern(code.CS1), l.blocks.pattern(code.CS2)
	either := func(at int) float32 { return max(l.bursts.Match(0, at, one), l.bursts.Match(0, at, two)) }
	var best sighting
	for at := start - cycleMillis + blockMillis; at <= start-signalMillis; at++ {
		before, after := either(at-cycleMillis)+either(at-2*cycleMillis), either(at+cycleMillis)+either(at+2*cycleMillis)
		if score := (either(at) + max(before, after)) / 3; score > best.score {
			best = sighting{millisecond: at, score: score}
		}
	}
	asOne, asTwo := l.bursts.Match(0, best.millisecond, one), l.bursts.Match(0, best.millisecond, two)
	switch {
	case best.score < convincing(3*code.Elements) || max(asOne, asTwo) < likely || math.Abs(float64(asOne-asTwo)) < clearly:
		return code.Mutilated
	case asOne > asTwo:
		return code.CS1
	}
	return code.CS2
}
