package modem

// Feed-forward timing recovery, after Oerder and Meyr. The size of the difference between the two matched filters peaks
// once an element, so it has a spectral line at the element rate. That line's frequency and phase are the clock's. With
// no loop there is nothing to pull in, and nothing to hang up. Times are in baseband samples, of 1 ms.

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

const (
	// The mean difference between the filters, over their sum, is 0.1 in a balanced signal, from
	// the code's ratio of 4 to 3. From these values up one tone is taken to be weak, partly and then wholly.
	balanced, unbalanced = 0.18, 0.28
	balanceBlocks        = 16 // that it is a mean over
	thresholdBlocks      = 6
)

// A clock uses a long memory for a weak signal. It judges a strong one in a short window, so that it can step over lost samples.
type clock struct {
	blocks   [2*clockReach + 1]complex128 // the line at exactly 100 Hz in each, oldest first
	byRate   [clockRates]complex128       // their sum, carried forward to now at each rate
	variance float64                      // of those sums, were they noise
	samples  int

	// These are sums over the present block.
	ripple            complex128
	level, difference float64

	usualLevel      float64
	balance         float64
	usualDifference float64 // in one sample
	// threshold is the difference between the filters at which neither tone is the likelier. It is zero unless one is weak.
	threshold float64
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

// For each rate, clockTurns is how far its line turns in a block, clockDecays is that with
// clockMemory, and clockDelays turns it back by clockReach blocks.
var clockTurns, clockDecays, clockDelays = func() (turns, decays, delays [clockRates]complex128) {
	for r := range turns {
		inBlock := baudError(r) * clockBlock / basebandRate
		turns[r], delays[r] = turn(inBlock), turn(-inBlock*clockReach)
		decays[r] = scaled(turns[r], clockMemory)
	}
	return turns, decays, delays
}()

func baudError(rate int) float64 { return float64(rate-clockRates/2) * clockRateStep }

// A tick is the timing around one block.
type tick struct {
	middle float64 // the block's middle, in baseband samples
	peak   float64 // a sample near it at which an element ends
	period float64 // samples in an element
	// imbalance goes from 1, if the lower tone is much the weaker, to -1 if the higher is. It is 0 if they are about alike.
	imbalance float64
}

// add takes the tones' magnitudes at one sample, and reports whether a tick is due.
func (c *clock) add(high, low float64) bool {
	c.ripple += scaled(rippleOscillator[c.samples%samplesPerElement], math.Abs(high-low-c.threshold))
	c.difference += high - low
	c.level += high + low
	c.samples++
	return c.samples%clockBlock == 0
}

// tick returns the timing of the block clockReach earlier.
func (c *clock) tick() tick {
	const (
		// The coherence of the window is 1 in noise and at most 27. Noise reaches plain once in e^11 tries.
		plain, veryPlain = 11, 17
		jump             = 0.75 // radians, or an eighth of an element
	)
	imbalance := c.followBalance()
	// A block in a fade counts for less, and a loud one for no more.
	c.usualLevel += (c.level - c.usualLevel) / clockReach
	copy(c.blocks[:], c.blocks[1:])
	c.blocks[len(c.blocks)-1] = scaled(c.ripple, 1/(max(c.level, c.usualLevel)+leastPower))
	c.ripple, c.level, c.difference = 0, 0, 0

	rate := c.accumulate(c.blocks[len(c.blocks)-1])
	ripple := c.byRate[rate] * clockDelays[rate]
	near, coherence := c.window(rate)
	jumped := coherence > plain && math.Abs(cmplx.Phase(near*conjugate(ripple))) > jump
	if jumped {
		clear(c.byRate[:])
		c.variance = 0
		for _, block := range c.blocks[clockReach:] {
			c.accumulate(block)
		}
	}
	if jumped || coherence > veryPlain {
		ripple = near
	}
	middle := float64(c.samples - clockReach*clockBlock - clockBlock/2)
	return tick{middle: middle, peak: middle - cmplx.Phase(ripple)/(2*math.Pi)*samplesPerElement, period: basebandRate / (Baud + baudError(rate)), imbalance: imbalance}
}

// followBalance moves the threshold to the middle of the difference's range. With one tone missing,
// the difference would otherwise never change its sign, and its size would have no line.
func (c *clock) followBalance() (imbalance float64) {
	c.balance += (c.difference/(c.level+leastPower) - c.balance + tiny) / balanceBlocks
	c.usualDifference += (c.difference/clockBlock - c.usualDifference + tiny) / thresholdBlocks
	extent := ramp(math.Abs(c.balance), balanced, unbalanced)
	c.threshold = extent * c.usualDifference
	return math.Copysign(extent, c.balance)
}

// accumulate adds a block, and returns the likeliest rate.
func (c *clock) accumulate(block complex128) (best int) {
	// Nearly every clock is within usualRates steps, or 0.04 %, so those have a prior of e^usualOdds.
	const usualRates, usualOdds = 2, 6
	c.variance = c.variance*clockMemory*clockMemory + power(block) + tiny
	block += tiny
	strongest := 0.0
	for r := range c.byRate {
		c.byRate[r] = c.byRate[r]*clockDecays[r] + block
		strength := power(c.byRate[r])
		if r >= clockRates/2-usualRates && r <= clockRates/2+usualRates {
			strength += usualOdds * c.variance
		}
		if strength > strongest {
			best, strongest = r, strength
		}
	}
	return best
}

// window returns the ripple in the blocks around the middle one, and how well they agree.
func (c *clock) window(rate int) (ripple complex128, coherence float64) {
	variance := leastPower
	for i, block := range c.blocks {
		block = scaled(block, clockTaper[i])
		ripple = ripple*clockTurns[rate] + block
		variance += power(block)
	}
	return ripple * clockDelays[rate], power(ripple) / variance
}
