package modem

import (
	"math"
	"math/cmplx"
)

const (
	clockBlock    = 8 * samplesPerElement // baseband samples between timing estimates
	clockReach    = 16                    // blocks looked at on either side
	clockRates    = 121
	clockRateStep = 0.02  // Bd: the rates tried span ±1.2 %
	clockMemory   = 0.994 // for each block: thirteen seconds
)

// A clock recovers element timing without feedback, so it has nothing to pull in
// and cannot hang up. The difference between the tones peaks once an element, and the
// clock finds the rate and phase of that ripple. A weak signal needs a long memory; a
// strong one is judged in a short window, so that it can step over lost samples.
type clock struct {
	blocks       [2*clockReach + 1]complex128 // the ripple at exactly 100 Hz, oldest first
	remembered   [clockRates]complex128       // the same, carried forward to now at each rate
	spread       float64                      // the power that noise alone would give each of those
	ripple       complex128
	level, usual float64
	samples      int
}

var rippleOscillator = func() (table [samplesPerElement]complex128) {
	for i := range table {
		table[i] = turn(-float64(i) / samplesPerElement)
	}
	return table
}()

var clockTaper = func() (taper [2*clockReach + 1]float64) {
	for i := range taper {
		taper[i] = math.Cos(math.Pi / 2 * float64(i-clockReach) / (clockReach + 1))
	}
	return taper
}()

// clockTurns is how far the ripple of each rate turns in a block.
var clockTurns = func() (turns [clockRates]complex128) {
	for r := range turns {
		turns[r] = turn(baudError(r) * clockBlock / basebandRate)
	}
	return turns
}()

func baudError(rate int) float64 { return float64(rate-clockRates/2) * clockRateStep }

// A tick is the timing around one block.
type tick struct {
	middle float64 // the block's middle, in baseband samples
	peak   float64 // a sample near it at which an element ends
	period float64 // samples in an element
}

// add takes the tones' magnitudes at one sample, and reports whether a tick is due.
func (c *clock) add(high, low float64) bool {
	c.ripple += scaled(rippleOscillator[c.samples%samplesPerElement], math.Abs(high-low))
	c.level += high + low
	c.samples++
	return c.samples%clockBlock == 0
}

// tick returns the timing of the block clockReach earlier.
func (c *clock) tick() tick {
	const (
		plain, veryPlain = 11, 17 // of a coherence that is 1 in noise and at most 27
		jump             = 0.75   // radians
	)
	// A block in a fade counts for less, and a loud one for no more.
	c.usual += (c.level - c.usual) / clockReach
	copy(c.blocks[:], c.blocks[1:])
	c.blocks[len(c.blocks)-1] = scaled(c.ripple, 1/(max(c.level, c.usual)+1e-20))
	c.ripple, c.level = 0, 0

	rate := c.remember(c.blocks[len(c.blocks)-1])
	ripple := c.remembered[rate] * turn(-baudError(rate)*clockReach*clockBlock/basebandRate)
	near, coherence := c.window(rate)
	jumped := coherence > plain && math.Abs(cmplx.Phase(near*conjugate(ripple))) > jump
	if jumped {
		clear(c.remembered[:])
		c.spread = 0
		for _, block := range c.blocks[clockReach:] {
			c.remember(block)
		}
	}
	if jumped || coherence > veryPlain {
		ripple = near
	}
	middle := float64(c.samples - clockReach*clockBlock - clockBlock/2)
	return tick{middle: middle, peak: middle - cmplx.Phase(ripple)/(2*math.Pi)*samplesPerElement, period: basebandRate / (Baud + baudError(rate))}
}

// remember adds a block, and returns the likeliest rate.
func (c *clock) remember(block complex128) (best int) {
	const usualRates, favour = 2, 6 // nearly every clock is within 0.04 %; ln of the odds
	c.spread = c.spread*clockMemory*clockMemory + power(block) + tiny
	strongest := 0.0
	for r := range c.remembered {
		c.remembered[r] = scaled(c.remembered[r]*clockTurns[r], clockMemory) + block + tiny
		strength := power(c.remembered[r])
		if r >= clockRates/2-usualRates && r <= clockRates/2+usualRates {
			strength += favour * c.spread
		}
		if strength > strongest {
			best, strongest = r, strength
		}
	}
	return best
}

// window returns the ripple in the blocks around the middle one, and how well they agree.
func (c *clock) window(rate int) (ripple complex128, coherence float64) {
	spread := 1e-20
	for i, block := range c.blocks {
		block = scaled(block, clockTaper[i])
		ripple, spread = ripple*clockTurns[rate]+block, spread+power(block)
	}
	return ripple * turn(-baudError(rate)*clockReach*clockBlock/basebandRate), power(ripple) / spread
}
