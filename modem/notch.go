package modem

// Cancelling a steady carrier under mode A bursts. A burst must be answered within milliseconds, which leaves no time for a
// Channel's spectra. So the carrier is predicted, as A·exp(iωt), and subtracted from each baseband sample as that comes.
//
// A is a weighted mean over the last elements, and ω follows its turning. Each element's weight is the inverse of the most
// power that has lately been left in one. So the pauses count and the bursts hardly do, even where the carrier is on one of their tones.

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// A carrier is looked for in the last notchHistory milliseconds, which hold two cycles, and every notchInterval.
	notchHistory, notchInterval = 1024, 128
	// A carrier is cancelled once that takes the first of these shares of the power from a tone filter at its frequency,
	// and until it takes less than the second.
	steadyShare, unsteadyShare = 0.45, 0.2
)

// A notch takes the strongest carrier out of a channel.
type notch struct {
	history [notchHistory]heardSample
	samples int
	fft     *fft
	frame   []complex64
	carrier carrier
	found   bool
	power   float64 // of the last few samples
}

// A heardSample is deaf if our own transmitter may have muted or swamped it.
type heardSample struct {
	value complex128
	deaf  bool
}

func newNotch() *notch {
	return &notch{fft: newFFT(notchHistory), frame: make([]complex64, notchHistory)}
}

// cancel returns the next sample, less the carrier.
func (n *notch) cancel(sample heardSample) complex128 {
	const smoothing, muted = 4, 0.25 // samples; a share of the carrier's power
	n.history[n.samples%notchHistory] = sample
	n.samples++
	n.power += (power(sample.value) + leastPower - n.power) / smoothing
	if !n.found {
		if n.samples%notchInterval == 0 {
			n.search()
		}
		return sample.value
	}
	predicted := n.carrier.follow(sample)
	n.found = n.carrier.share() > unsteadyShare
	if sample.deaf && n.power < muted*power(predicted) {
		return sample.value
	}
	return sample.value - predicted
}

// search follows the strongest line through the history, and keeps it if it was steady.
func (n *notch) search() {
	n.carrier = carrier{oscillator: 1, step: turn(n.strongestLine() / notchHistory)}
	for i := max(n.samples-notchHistory, 0); i < n.samples; i++ {
		n.carrier.follow(n.history[i%notchHistory])
	}
	n.found = n.samples >= notchHistory/2 && n.carrier.share() > steadyShare
}

var notchWindow = func() (hann [notchHistory]float64) {
	for i := range hann {
		hann[i] = (1 - math.Cos(2*math.Pi*float64(i)/notchHistory)) / 2
	}
	return hann
}()

// strongestLine returns its frequency in bins.
func (n *notch) strongestLine() float64 {
	for i := range n.frame {
		n.frame[i] = 0
		if sample := n.history[(n.samples+i)%notchHistory]; !sample.deaf {
			n.frame[i] = complex64(scaled(sample.value, notchWindow[i]))
		}
	}
	spectrum := n.fft.transform(n.frame)
	powerAt := func(bin int) float64 {
		return power(complex128(spectrum[(bin+notchHistory)%notchHistory])) + leastPower
	}
	peak, highest := 0, 0.0
	for bin := range spectrum {
		if p := powerAt(bin); p > highest {
			peak, highest = bin, p
		}
	}
	// The top of a Hann window's peak is nearly a parabola in decibels.
	below, above := math.Log(highest/powerAt(peak-1)), math.Log(highest/powerAt(peak+1))
	return float64(peak) + (below-above)/(2*(below+above)+leastPower)
}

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

func (c *carrier) hz() float64 { return cmplx.Phase(c.step) / (2 * math.Pi) * basebandRate }

// follow returns what was predicted of a sample, and then learns from it.
func (c *carrier) follow(sample heardSample) (predicted complex128) {
	predicted = c.amplitude * c.oscillator
	if !sample.deaf {
		left := sample.value - predicted
		c.left += left * cmplx.Conj(c.oscillator)
		c.leftPower += power(left)
		c.samples++
	}
	if c.samples == samplesPerElement {
		c.learn(scaled(c.left, 1.0/samplesPerElement), c.leftPower/samplesPerElement)
		c.left, c.leftPower, c.samples = 0, 0, 0
	}
	c.oscillator *= c.step
	return predicted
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
