package modem

import (
	"math"
	"math/cmplx"
)

const (
	clockBlock    = 8 * samplesPerElement // baseband samples between timing estimates
	clockReach    = 16                    // blocks looked at on either side
	clockRates    = 25
	clockRateStep = 0.1  // Bd: the rates tried span ±1.2 %
	clockMemory   = 0.98 // for each block: the rate is judged over about four seconds
)

// A clock recovers element timing without feedback, so it has nothing to pull in
// and cannot hang up. The difference between the tones peaks once an element;
// the clock finds the rate and phase of that ripple in a window centred on the
// moment in question.
type clock struct {
	blocks   [2*clockReach + 1]complex128 // the ripple at exactly 100 Hz, oldest first
	ripple   complex128
	level    float64
	samples  int
	strength [clockRates]float64
}

var rippleOscillator = func() (table [samplesPerElement]complex128) {
	for i := range table {
		table[i] = turn(-float64(i) / samplesPerElement)
	}
	return table
}()

var clockWindows = func() (windows [clockRates][2*clockReach + 1]complex128) {
	for r := range windows {
		for i := range windows[r] {
			distance := float64(i - clockReach)
			taper := math.Cos(math.Pi / 2 * distance / (clockReach + 1))
			windows[r][i] = complex(taper, 0) * turn(-baudError(r)*distance*clockBlock/basebandRate)
		}
	}
	return windows
}()

func baudError(rate int) float64 { return float64(rate-clockRates/2) * clockRateStep }

// A tick is the timing around one block.
type tick struct {
	middle float64 // the block's middle, in baseband samples
	peak   float64 // a sample near it at which an element ends
	period float64 // samples in an element
}

// next takes the tones' magnitudes at one sample. Once a block it returns the
// timing of the block clockReach earlier.
func (c *clock) next(high, low float64) (tick, bool) {
	c.ripple += complex(math.Abs(high-low), 0) * rippleOscillator[c.samples%samplesPerElement]
	c.level += high + low
	if c.samples++; c.samples%clockBlock != 0 {
		return tick{}, false
	}
	copy(c.blocks[:], c.blocks[1:])
	// Dividing by the level keeps a static crash from outweighing its neighbours.
	c.blocks[len(c.blocks)-1] = c.ripple / complex(c.level+1e-20, 0)
	c.ripple, c.level = 0, 0

	var sums [clockRates]complex128
	best := clockRates / 2
	for r := range sums {
		for i, block := range c.blocks {
			sums[r] += block * clockWindows[r][i]
		}
		c.strength[r] = clockMemory*c.strength[r] + power(sums[r])
	}
	for r, strength := range c.strength {
		if strength > c.strength[best] {
			best = r
		}
	}
	middle := float64(c.samples - clockReach*clockBlock - clockBlock/2)
	return tick{
		middle: middle,
		peak:   middle - cmplx.Phase(sums[best])/(2*math.Pi)*samplesPerElement,
		period: basebandRate / (Baud + baudError(best)),
	}, true
}
