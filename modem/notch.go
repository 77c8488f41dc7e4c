package modem

// Cancelling a steady carrier under mode A bursts. A burst must be answered within milliseconds, which leaves no time for a
// Channel's spectra. So the carrier is predicted, as A·exp(iωt), and subtracted from each baseband sample as that comes.

import (
	"math"
	"math/cmplx"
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
	muting  muting
	// last is the carrier as it was when last steady, which was at sample lastAt.
	last   carrier
	lastAt int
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
	if cmplx.IsNaN(sample.value) || cmplx.IsInf(sample.value) {
		return sample.value
	}
	share := 1.0
	if n.found {
		sample.deaf, share = n.muting.follow(sample, n.carrier.predicted())
	}
	n.history[n.samples%notchHistory] = sample
	n.samples++
	if !n.found {
		if n.samples%notchInterval == 0 {
			n.search()
		}
		return sample.value
	}
	left := sample.value - scaled(n.carrier.predicted(), share)
	n.carrier.follow(sample)
	n.found = n.carrier.share() > unsteadyShare
	if n.carrier.samples == 0 && n.carrier.share() > steadyShare {
		n.last, n.lastAt = n.carrier, n.samples
	}
	return left
}

// A muting follows the receiver's gain around our own transmission. To subtract a carrier that has been muted would make another.
type muting struct {
	gain     float64
	overtime int // the samples for which it may still last, since the card's latency may be more than is known
}

// follow reports whether the receiver is still deaf, and how much of the carrier the sample has.
func (m *muting) follow(sample heardSample, carrier complex128) (deaf bool, share float64) {
	const smoothing, mostOvertime, recovered = 4, 100, 0.9 // samples; samples; of the gain
	share = real(sample.value*cmplx.Conj(carrier)) / (power(carrier) + leastPower)
	m.gain += (share - m.gain) / smoothing
	switch {
	case sample.deaf:
		m.overtime = mostOvertime
	case m.overtime > 0 && m.gain < recovered:
		m.overtime--
	default:
		m.overtime = 0
		return false, 1
	}
	return true, min(max(share, 0), 1)
}

// powerAt returns the carrier's in a tone filter. One that has just been lost still counts, since it may only have turned.
func (n *notch) powerAt(hz float64) float64 {
	const foundAgain = 2 * notchHistory // samples, within which a carrier that has turned is found again
	if !n.found && n.samples > n.lastAt+foundAgain {
		return 0
	}
	var sum complex128
	sample, step := n.last.amplitude, n.last.step*turn(-hz/basebandRate)
	for range samplesPerElement {
		sum, sample = sum+sample, sample*step
	}
	return power(sum)
}

// search follows the strongest line through the history, and keeps it if it was steady.
func (n *notch) search() {
	const leastHeard = 300 // samples: more than a block, so that they hold a pause
	heard := 0
	for _, sample := range n.history[:min(n.samples, notchHistory)] {
		if !sample.deaf {
			heard++
		}
	}
	if heard < leastHeard {
		return
	}
	n.carrier = carrier{oscillator: 1, step: turn(n.strongestLine() / notchHistory)}
	for i := max(n.samples-notchHistory, 0); i < n.samples; i++ {
		n.carrier.follow(n.history[i%notchHistory])
	}
	n.found = n.carrier.share() > steadyShare
	if n.found {
		n.last, n.lastAt = n.carrier, n.samples
	}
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
