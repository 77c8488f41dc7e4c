package modea

// Finding a far end: a call to us, or the answer to our call. Each is a burst that is known, at a place that is not.

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

// A Call is a first call block that has been found.
type Call struct {
	At     float64
	Blocks [][blockSignals]code.Signal
	// Faint is set if only the sum of the call's repeats will prove it.
	Faint bool
}

// FindCall looks through what has been heard since it last did. Expected is when the next block of the present far end would start.
func (r *Reader) FindCall(awaited [][][blockSignals]code.Signal, expected float64) (call Call, found bool) {
	const readable = 0.5 // the contrast of a block that its elements alone may prove
	if !r.calls.scan(r.receiver, awaited) {
		return call, false
	}
	peak := r.calls
	r.calls.best = sighting{}
	trial, block := r.detector, peak.call[0][:]
	trial.reversed = peak.reversed
	if !r.strict {
		if fix := trial.fixNear(peak.best, block, 1); fix.faint() {
			if r.follows(fix, peak, expected) || r.hearsBetterThan(fix) {
				return call, false
			}
			r.detector, r.callBlocks = trial, len(peak.call)
			r.lockFaintly(fix, len(block))
			return Call{At: fix.at, Blocks: peak.call, Faint: true}, true
		}
	}
	if peak.best.score < readable {
		return call, false
	}
	trial.tuneTo(peak.best, len(block))
	at := trial.settle(r.receiver.Time(peak.best.millisecond), len(block))
	if !slices.Equal(trial.read(at, len(block)).signals, block) {
		return call, false
	}
	r.detector, r.callBlocks = trial, len(peak.call)
	r.lock(at, len(block))
	return Call{At: at, Blocks: peak.call}, true
}

// follows reports whether a faint call is the one that is already being added up.
func (r *Reader) follows(found fix, peak callSearch, expected float64) bool {
	const samePlace, sameTuning = onTime * millisecond, 6
	return r.Locked() && r.callBlocks == len(peak.call) && r.reversed == peak.reversed &&
		math.Abs(math.Remainder(found.at-expected, arq.CycleTime)) < samePlace && math.Abs(found.offset-r.offset) < sameTuning
}

// hearsBetterThan keeps a call that is being read from a part of itself, which can pass for a faint first block.
func (r *Reader) hearsBetterThan(found fix) bool {
	const otherNoise = 3 // times the noise, which shows that the rest of the signal was taken for it
	return r.Locked() && r.unheard == 0 && (r.levels.usual > 2*found.signal || found.noise > otherNoise*r.levels.noise)
}

func (r *Reader) lockFaintly(found fix, count int) {
	const trusted = 2 // ln of the odds that its phase is continuous, since it was found so
	r.offset, r.noise = found.offset, found.noise
	r.lockAt(r.receiver.Read(found.at, r.offset, count*code.Elements), found.signal, found.noise)
	r.phase.continuous, r.phase.inTune = trusted, 2*trusted
}

// FindAnswer returns when the answer to a call starts. The last stretch of the window may not have been heard in full yet.
func (r *Reader) FindAnswer(window Span, lastStretch float64, prior Prior) (at float64, found bool) {
	// patience is the cycles for which a weak answer to a rephasing is taken for a stranger's: the 32 before it, and half of its own.
	const patience = 48
	s := search{detector: &r.detector, from: r.receiver.Millisecond(window.From), to: r.receiver.Millisecond(window.To), likely: prior.Likely}
	if r.linked && r.unheard < patience {
		s.leastPower = float32(r.levels.usual / strangerRatio)
	}
	before := r.farEnd
	if at, found = r.findAnswer(s, lastStretch); found && s.leastPower > 0 {
		r.linked, r.levels.usual, r.levels.weight = true, before.levels.usual, before.levels.weight
	}
	return at, found
}

func (r *Reader) findAnswer(s search, lastStretch float64) (at float64, found bool) {
	trial := r.detector
	s.detector = &trial
	start, cyclesAgo, found := r.plainAnswer(s, lastStretch)
	signal, noise := powersOf(r.receiver.Read(start, trial.offset, code.Elements)).split()
	// Part of a strong answer can pass for a faint one.
	if strong := found && signal > 2*faintRatio*noise; !strong && !r.strict {
		if fix := r.faintAnswer(s); fix.faint() && fix.signal > float64(s.leastPower) {
			r.lockFaintly(fix, 1)
			return fix.at, true
		}
	}
	if found {
		r.detector = trial
		r.lock(start, 1)
		r.timing.spread(frequentSlips) // seven elements place it only roughly
	}
	return start + float64(cyclesAgo)*arq.CycleTime, found
}

// plainAnswer finds one by its elements, and tunes the search to it.
func (r *Reader) plainAnswer(s search, lastStretch float64) (at float64, cyclesAgo int, found bool) {
	for cyclesAgo := range 2 {
		best, found := s.find(1)
		if found && r.tooFaint(best) {
			best, found = s.find(mostCycles)
		}
		if found {
			s.tuneTo(best, 1)
			return s.settle(r.receiver.Time(best.millisecond), 1), cyclesAgo, true
		}
		s.from, s.to = s.to-cycleMillis-int(lastStretch/millisecond), s.to-cycleMillis
	}
	return 0, 0, false
}

// faintAnswer finds a weak one, which comes at one place in cycle after cycle.
func (r *Reader) faintAnswer(s search) (best fix) {
	const promising = 0.3
	// Each is tried, since CS4 read an element late is nearly CS2.
	for _, signals := range s.likely {
		found := s.likeliest(signals, mostCycles)
		if found.score < promising {
			continue
		}
		if tried := r.fixNear(found, signals, mostCycles); tried.share > best.share && r.standsAlone(tried) {
			best = tried
		}
	}
	return best
}

// tooFaint reports whether a sighting is so weak that a few cycles cannot place it well.
func (r *Reader) tooFaint(found sighting) bool {
	return !r.strict && float64(meanPower(r.receiver, found.tuning, found.millisecond+signalMillis)) < faintRatio*r.noise
}

// Quiet reports whether the far end was silent for some elements that have been heard, from a time on.
func (r *Reader) Quiet(from float64) bool {
	const span, share = 4, 0.35 // elements; of the far end's level
	if from+span*modem.ElementTime > r.receiver.Heard() {
		return false
	}
	p := powersOf(r.receiver.Read(from, r.offset, span))
	return (p.strong+p.weak)/p.count-2*r.levels.noise < share*r.levels.usual
}
