package modem

// Following a carrier, A·exp(iωt), at baseband.
//
// A is a weighted mean over the last elements, and ω follows its turning. Each element's weight is the inverse of the most
// power that has lately been left in one. So the pauses count and the bursts hardly do, even where the carrier is on one of their tones.

import (
	"math/cmplx"
	"slices"
)

// A carrier is the estimate of one.
type carrier struct {
	amplitude, oscillator, step complex128
	weight                      float64 // that amplitude rests on
	// These sum what is left of the present element's samples: as a tone filter would, and as power.
	left      complex128
	leftPower float64
	samples   int
	// These are leaky sums of a tone filter's power, with the carrier and without it.
	before, after           float64
	latestLeft, latestHeard peakHold
}

// A peakHold has the powers of the last elements. There are enough for a burst to have used both tones.
type peakHold [4]float64

// add returns the greatest.
func (h *peakHold) add(power float64) float64 {
	copy(h[1:], h[:])
	h[0] = power
	return slices.Max(h[:])
}

func (c *carrier) share() float64 { return 1 - (c.after+leastPower)/(c.before+leastPower) }

func (c *carrier) predicted() complex128 { return c.amplitude * c.oscillator }

// follow learns from a sample, and moves on to the next.
func (c *carrier) follow(sample heardSample) {
	if !sample.deaf {
		left := sample.value - c.predicted()
		c.left += left * cmplx.Conj(c.oscillator)
		c.leftPower += power(left)
		c.samples++
	}
	if c.samples == samplesPerElement {
		c.learn(scaled(c.left, 1.0/samplesPerElement), c.leftPower/samplesPerElement)
		c.left, c.leftPower, c.samples = 0, 0, 0
	}
	c.oscillator *= c.step
}

func (c *carrier) learn(left complex128, leftPower float64) {
	const (
		memory, shareMemory = 15, 30 // elements
		// deepest bounds the weights, so that the old ones are soon outweighed when lost samples turn the phase.
		deepest = 0.003
		// damping is the samples in which a turn of the amplitude would be made up for: four times its memory is critical.
		damping = 4 * memory * samplesPerElement
	)
	// The pauses count most here too, since a line of the bursts' own spectrum is missing from them.
	// The carrier's own power bounds the weight, or one muted element would outweigh the rest.
	heard := power(c.amplitude + left)
	scale := c.latestHeard.add(heard) + power(c.amplitude)/2 + leastPower
	c.before += heard/scale - c.before/shareMemory
	c.after += power(left)/scale - c.after/shareMemory
	weight := 1 / (c.latestLeft.add(leftPower) + deepest*power(c.amplitude) + leastPower)
	c.weight += weight - c.weight/memory
	earlier := c.amplitude
	c.amplitude += scaled(left, weight/c.weight)
	if c.share() > steadyShare {
		c.step *= cmplx.Rect(1, cmplx.Phase(c.amplitude*cmplx.Conj(earlier))/damping)
	}
	c.oscillator = scaled(c.oscillator, 1.5-0.5*power(c.oscillator)) // so that rounding does not build up
}
