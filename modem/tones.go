package modem

import (
	"math"
	"math/cmplx"
)

// A toneTracker measures how far the phase turns between two elements on the same
// tone. That holds whatever the transmitter does at a change of tone.
type toneTracker struct {
	offset, shift float64
	previous      Element
	level         float64
	steps         [2]complex128 // high, low
	spread        [2]float64
	count         int
}

func (t *toneTracker) frequencies() (high, low float64) {
	return t.offset + t.shift/2, t.offset - t.shift/2
}

// add reports whether the tones have moved.
func (t *toneTracker) add(e Element, seconds float64) bool {
	const every = 24 // elements
	strong, _ := e.Powers()
	t.level += (strong - t.level + tiny) / (2 * every)
	if high := e.IsHigh(); high == t.previous.IsHigh() {
		tone, step := 0, e.High*conjugate(t.previous.High)
		if !high {
			tone, step = 1, e.Low*conjugate(t.previous.Low)
		}
		step = scaled(step, 1/(max(t.level, strong/4)+1e-20))
		t.steps[tone], t.spread[tone] = t.steps[tone]+step, t.spread[tone]+power(step)
	}
	t.previous = e
	t.count++
	return t.count%every == 0 && t.measure(seconds)
}

func (t *toneTracker) measure(seconds float64) bool {
	const (
		memory      = 0.97 // three seconds
		significant = 7    // where noise gives 1
		farthest    = 250  // Hz from the baseband's centre
	)
	high, low := t.frequencies()
	var errors, sureness [2]float64
	for tone, hz := range [2]float64{high, low} {
		errors[tone] = cmplx.Phase(t.steps[tone]*turn(-hz*seconds)) / (2 * math.Pi * seconds)
		sureness[tone] = power(t.steps[tone]) / (t.spread[tone] + 1e-20)
		t.steps[tone], t.spread[tone] = scaled(t.steps[tone]+tiny, memory), t.spread[tone]*memory*memory+tiny
	}
	// One tone alone may be a carrier.
	if min(sureness[0], sureness[1]) < significant/2 || sureness[0]+sureness[1] < 2*significant {
		return false
	}
	t.offset = min(max(t.offset+(errors[0]+errors[1])/2, -farthest), farthest)
	// The shift is nearly always as set, so only a clear error moves it quickly.
	gain, wrong := 0.02, errors[0]-errors[1]
	if deviation := math.Sqrt((1/sureness[0]+1/sureness[1])/2) / (2 * math.Pi * seconds); math.Abs(wrong) > 4*deviation {
		gain = 0.3
	}
	t.shift = min(max(t.shift+gain*wrong, minShift), maxShift)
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
