// Package modea reads the bursts of M.625 mode A. docs/receiver.md has its model and equations.
//
// A wrong signal costs text, while a doubtful one costs only a repeat. So a Reader gives out a burst only if it is at
// the far end's place in the cycle, at about the far end's level, and all but certain. Times are in seconds, and powers
// are those of one element's correlation.
package modea

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

// The lengths of bursts.
const (
	SignalTime = code.Elements * modem.ElementTime
	BlockTime  = blockSignals * SignalTime

	blockSignals = 3
)

// A Prior is what the protocol says of the next burst.
type Prior struct {
	// Likely are the bursts to expect. For a block they are those that may come between the repeats of an unknown one.
	Likely [][]code.Signal
	// Exclusive is set if hardly anything else can come, and a wrong control signal would lose text.
	Exclusive bool
	// CallBlocks is how many a call has, if one is awaited. Each is then added up with its own repeats.
	CallBlocks int
}

// A Span is a stretch of time.
type Span struct{ From, To float64 }

// A Slot is where one cycle's burst should be.
type Slot struct {
	At      float64
	Signals int
	Prior
	// Linked is set once the far end is known to be the right one.
	Linked bool
	// EndIsFixed is set if the far end is the master, whose bursts all end at one point of the cycle (§ 3.2.4).
	EndIsFixed bool
	// ChangeOver is set if a block and a single signal are equally likely.
	ChangeOver bool
	// Sending is when our own transmission before the burst hid the channel.
	Sending Span
}

// A Burst is what was read in a Slot.
type Burst struct {
	// Signals are all mutilated unless they are sure.
	Signals []code.Signal
	// Present is set if the far end was heard, even if it must be asked to repeat.
	Present bool
	// Late is how much later the far end's next burst is to be expected. Jump is the same for a slip, which is no drift of its clock.
	Late, Jump float64
}

// A Reader follows one far end.
type Reader struct {
	detector
	shift  float64 // as it is set
	strict bool
	farEnd
	calls      callSearch
	callBlocks int // in the call last found
	evidence   evidence
	meter      meter
	disturbed  float64 // no burst that starts before this is trusted
}

// A farEnd is all that has been learnt of one station since it was found.
type farEnd struct {
	bursts     int // that have been present; zero if none has been found
	unheard    int // cycles since the last
	linked     bool
	floor      noiseFloor
	levels     levels
	envelope   envelope
	background background
	phase      phaseModel
	shifts     shiftEstimate
	timing     timing
	blocks     [blockSignals]posterior // of the block being repeated; in a call, of each of its blocks
	lastGuess  []code.Signal
	refused    bool // the last burst was not given out
	cycle      int
}

// NewReader returns one that has found nobody. With strict, it adds no repeats together.
func NewReader(bursts *modem.BurstReceiver, shift float64, strict bool) *Reader {
	return &Reader{detector: detector{receiver: bursts, certainty: callCertainty}, shift: shift, strict: strict}
}

// Forget drops the far end, and expects the next on a sideband.
func (r *Reader) Forget(reversed bool) {
	r.farEnd, r.offset, r.reversed = farEnd{}, 0, reversed
	r.receiver.SetShift(r.shift)
}

// Locked reports whether a far end has been found.
func (r *Reader) Locked() bool { return r.bursts > 0 }

// Reversed reports whether its B is the lower tone.
func (r *Reader) Reversed() bool { return r.reversed }

// Offset returns how many Hz it is off tune.
func (r *Reader) Offset() float64 { return r.offset }

// SNR returns the far end's, in dB in 2500 Hz.
func (r *Reader) SNR() float64 { return r.meter.decibels() }

// Disturbed says that samples were lost before a time.
func (r *Reader) Disturbed(at float64) {
	r.disturbed = at
	r.timing.expectSlip()
}

// lock starts afresh from a burst that a search has found.
func (r *Reader) lock(at float64, count int) {
	elements := r.receiver.Read(at, r.offset, count*code.Elements)
	signal, noise := powersOf(elements).split()
	if count == 1 {
		noise = max(noise, r.noise) // seven elements can understate it by far
	}
	r.lockAt(elements, signal, noise)
}

func (r *Reader) lockAt(elements []modem.Element, signal, noise float64) {
	r.farEnd = farEnd{bursts: 1, envelope: newEnvelope(), timing: newTiming()}
	r.levels = newLevels(signal, noise)
	r.floor.start(r.receiver, elements)
	r.receiver.SetShift(r.shift)
}

// Read takes one cycle's slot, as soon as that has been heard.
func (r *Reader) Read(slot Slot) Burst {
	burst := Burst{Signals: make([]code.Signal, slot.Signals)}
	if !slot.Linked {
		r.read(slot.At, slot.Signals) // which follows the noise, for the searches
	}
	if !r.Locked() {
		return burst
	}
	r.linked = slot.Linked || r.linked && slot.CallBlocks == 0
	r.levels.carriers[highTone], r.levels.carriers[lowTone] = r.receiver.Carriers(r.offset)
	if slot.Linked {
		burst.Jump = r.followTiming(slot)
	}
	slot.At += burst.Jump
	seen := r.observe(slot)
	r.unheard++
	var doubt float64
	if slot.Linked || slot.Signals == 1 {
		doubt = r.timingDoubt(&seen)
	}
	if slot.At < r.disturbed || r.linked && r.levels.isStranger(seen.signal) {
		doubt = 1
	}
	var guess []code.Signal
	if doubt < max(plausible, r.levels.tolerances().slip) {
		var sure bool
		if guess, sure = r.decide(&seen, doubt); sure {
			copy(burst.Signals, guess)
		}
		if guess != nil {
			seen.ownNoise = seen.noiseGiven(r.pattern(guess...))
			r.levels.followUnsent(&seen, r.pattern(guess...))
		}
		r.levels.followNoise(seen.ownNoise, len(seen.elements), guess != nil)
	}
	r.lastGuess, r.refused = guess, burst.Signals[0] == code.Mutilated
	if guess != nil {
		burst.Present, r.unheard = true, 0
		burst.Late = r.learn(&seen, guess)
	}
	r.timing.hold(seen, burst)
	return burst
}

var repetition = []code.Signal{code.RQ, code.RQ, code.RQ}

// plausible is the chance of a slip up to which a burst is still added to its repeats, and learnt from.
const plausible = 0.05

// decide returns its best guess, if the burst was there at all.
func (r *Reader) decide(seen *observation, doubt float64) (guess []code.Signal, sure bool) {
	risks := r.levels.tolerances()
	fits := r.phase.weigh(seen, r.reversed, risks.wrong)
	if !present(fits) {
		return nil, false
	}
	r.phase.learn(fits)
	if seen.Signals == 1 || r.strict {
		r.blocks = [blockSignals]posterior{}
	}
	var agreement float64
	if seen.Signals == 1 {
		guess, sure = decideAlone(&fits[0], seen.Prior, risks)
		if slices.Equal(guess, r.lastGuess) {
			agreement = 1
		}
	} else {
		block := &r.blocks[r.cycle%max(seen.CallBlocks, 1)]
		earlier := *block
		guess, sure = block.add(fits, seen.Prior, risks)
		agreement = earlier.of(guess)
	}
	// A block of RQ only asks for a repeat, so it may be taken wherever it is.
	if sure && seen.Linked && !slices.Equal(guess, repetition) {
		// A fresh slip would hardly give the same reading as the last cycle did.
		slip := doubt + r.slipWithin(seen, guess)
		// After a slip the far end hears nothing and sends RQ, so its misreading is far likelier than any other.
		// One of those is βββ, which is usual enough while nothing is amiss.
		const likelier = 100
		if r.refused && isSlippedRepetition(guess) {
			risks.slip /= likelier
		}
		sure = agreement*min(r.timing.lastDoubt, slip)+(1-agreement)*slip < risks.slip
	}
	if sure && seen.CallBlocks == 0 {
		r.blocks = [blockSignals]posterior{}
	}
	return guess, sure
}

// learn follows the far end from a burst that was present, and returns the correction to its timing.
func (r *Reader) learn(seen *observation, guess []code.Signal) (late float64) {
	const (
		leastGain, mostGain = 0.12, 0.3
		fullGainRatio       = 30 // Eb/N0
		crash               = 4  // the rise in noise from which a burst's edges mean nothing
	)
	r.bursts++
	r.levels.followSignal(seen.ownSignal)
	if seen.worstRise() > crash {
		return 0
	}
	r.meter.add(&r.detector, seen.elements, r.bursts)
	r.shifts.add(seen, r.pattern(guess...))
	ratio := seen.signal / seen.noise
	late, hz := r.receiver.Errors(r.receiver.Read(seen.At, r.offset, len(seen.elements)), r.offset)
	if r.phase.continuous > 0 && ratio < faintRatio {
		late, hz = r.coherentErrors(seen.At, guess)
	}
	gain := max(leastGain, mostGain*min(ratio/fullGainRatio, 1), 1/float64(r.bursts))
	r.offset += gain * hz
	r.receiver.SetShift(r.shifts.shift(r.shift))
	return gain * late
}

func total(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

// least keeps a quotient finite in digital silence.
const least = 1e-20
