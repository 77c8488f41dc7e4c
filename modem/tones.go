package modem

// Frequency tracking. Between two elements on the same tone the phase turns by 2π·f·T, whatever the
// transmitter does at a change of tone. So the mean of z[n]·conj(z[n-1]) within runs gives each tone's frequency.

import (
	"math"
	"math/cmplx"
)

const (
	measureEvery = 24   // elements
	toneMemory   = 0.97 // at each measurement: about eight seconds
	// A sum's significance is its power over what noise would give it. Noise reaches 7 once in a thousand tries.
	significant = 7
	farthest    = 250 // Hz from the baseband's centre
	// The shift is nearly always as set, so only an error of clearError deviations moves it at the faster rate.
	slowShiftGain, fastShiftGain, clearError = 0.02, 0.3, 4
)

const highTone, lowTone = 0, 1

// A toneTracker follows the centre and the shift, in Hz.
type toneTracker struct {
	offset, shift float64
	previous      Element
	level         float64       // power of the stronger tone
	steps         [2]complex128 // the sum of each tone's phase steps
	variance      [2]float64    // of those sums, were they noise
	count         int
}

func (t *toneTracker) frequencies() (high, low float64) {
	return t.offset + t.shift/2, t.offset - t.shift/2
}

// add reports whether the tones have moved. The imbalance is as the clock's.
func (t *toneTracker) add(e Element, seconds, imbalance float64) bool {
	const loudest = 4 // times the level that one step may count for
	strong, _ := e.Powers()
	t.level += (strong - t.level + tiny) / (2 * measureEvery)
	if high := e.IsHigh(); high == t.previous.IsHigh() {
		tone, step := highTone, e.High*conjugate(t.previous.High)
		if !high {
			tone, step = lowTone, e.Low*conjugate(t.previous.Low)
		}
		step = scaled(step, 1/(max(t.level, strong/loudest)+leastPower))
		t.steps[tone] += step
		t.variance[tone] += power(step)
	}
	t.previous = e
	t.count++
	return t.count%measureEvery == 0 && t.measure(seconds, imbalance)
}

func (t *toneTracker) measure(seconds, imbalance float64) bool {
	high, low := t.frequencies()
	var errors, significance [2]float64
	for tone, hz := range [2]float64{high, low} {
		errors[tone] = cmplx.Phase(t.steps[tone]*turn(-hz*seconds)) / (2 * math.Pi * seconds)
		significance[tone] = power(t.steps[tone]) / (t.variance[tone] + leastPower)
		t.steps[tone] = scaled(t.steps[tone]+tiny, toneMemory)
		t.variance[tone] = t.variance[tone]*toneMemory*toneMemory + tiny
	}
	// What a much weaker tone's filter hears is mostly the other tone.
	if math.Abs(imbalance) == 1 {
		stronger := highTone
		if imbalance < 0 {
			stronger = lowTone
		}
		return significance[stronger] > 2*significant && t.move(errors[stronger])
	}
	if min(significance[highTone], significance[lowTone]) < significant/2 || significance[highTone]+significance[lowTone] < 2*significant {
		return false
	}
	shiftError := errors[highTone] - errors[lowTone]
	deviation := math.Sqrt((1/significance[highTone]+1/significance[lowTone])/2) / (2 * math.Pi * seconds)
	gain := slowShiftGain
	if math.Abs(shiftError) > clearError*deviation {
		gain = fastShiftGain
	}
	t.shift = min(max(t.shift+gain*shiftError, minShift), maxShift)
	return t.move((errors[highTone] + errors[lowTone]) / 2)
}

func (t *toneTracker) move(hz float64) bool {
	t.offset = min(max(t.offset+hz, -farthest), farthest)
	return true
}

// toneTurning sums the phase steps within runs of each tone, for a BurstReceiver's elements.
type toneTurning struct{ high, low complex128 }

func (t *toneTurning) add(previous, current Element) {
	wasHigh, isHigh := previous.IsHigh(), current.IsHigh()
	switch {
	case wasHigh && isHigh:
		t.high += current.High * cmplx.Conj(previous.High)
	case !wasHigh && !isHigh:
		t.low += current.Low * cmplx.Conj(previous.Low)
	}
}

// offset returns the tuning error in Hz, and whether both tones were heard. The
// tones count equally, so an error in the shift cancels.
func (t *toneTurning) offset() (hz float64, both bool) {
	high, low := cmplx.Abs(t.high), cmplx.Abs(t.low)
	return (cmplx.Phase(t.high) + cmplx.Phase(t.low)) / 2 / (2 * math.Pi) * Baud, min(high, low) > max(high, low)/20
}
