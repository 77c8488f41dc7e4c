package modem

import "math"

const (
	basebandRate      = 1000
	samplesPerElement = basebandRate / Baud
	decimation        = BandRate / basebandRate
	tunerHalfLength   = 36
)

// tunerTaps pass 300 Hz either side of the centre: both tones, 100 Hz off tune.
var tunerTaps = func() []float32 {
	taps := make([]float32, 2*tunerHalfLength)
	for i := range taps {
		taps[i] = float32(2 * lowPassAt(float64(i-tunerHalfLength), 0.5/decimation, tunerHalfLength))
	}
	return taps
}()

// A tuner moves one channel of the band down to complex baseband. Output sample
// n is centred on the millisecond that starts at n ms, so that ten samples from
// n on cover exactly the element that starts there.
type tuner struct {
	centre     float64
	oscillator complex128
	re, im     []float32
	out        []complex128
}

func newTuner(centre float64) *tuner {
	const history = tunerHalfLength - decimation/2
	return &tuner{centre: centre, oscillator: 1, re: make([]float32, history), im: make([]float32, history)}
}

// process takes samples at BandRate. The centre may change between calls.
func (t *tuner) process(band []float32) []complex128 {
	step := turn(-t.centre / BandRate)
	oscillator := t.oscillator / complex(math.Sqrt(power(t.oscillator)), 0)
	for _, sample := range band {
		t.re = append(t.re, sample*float32(real(oscillator)))
		t.im = append(t.im, sample*float32(imag(oscillator)))
		oscillator *= step
	}
	t.oscillator = oscillator
	t.out = t.out[:0]
	used := 0
	for ; used+len(tunerTaps) <= len(t.re); used += decimation {
		t.out = append(t.out, complex(float64(dot(tunerTaps, t.re[used:])), float64(dot(tunerTaps, t.im[used:]))))
	}
	t.re, t.im = dropFront(t.re, used), dropFront(t.im, used)
	return t.out
}

// A correlator is the matched filter of one tone: it sums the latest element's
// worth of baseband against an oscillator that never stops.
type correlator struct {
	step, oscillator complex128
	window           [samplesPerElement]complex128
	sum              complex128
	at               int
}

func newCorrelator(hz float64) correlator {
	return correlator{step: turn(-hz / basebandRate), oscillator: 1}
}

func (c *correlator) next(sample complex128) complex128 {
	mixed := sample * c.oscillator
	c.oscillator *= c.step
	c.sum += mixed - c.window[c.at]
	c.window[c.at] = mixed
	if c.at++; c.at == len(c.window) {
		// Rounding must not build up over months of listening.
		c.at, c.sum = 0, 0
		for _, z := range c.window {
			c.sum += z
		}
		c.oscillator *= complex(1.5-0.5*power(c.oscillator), 0)
	}
	return c.sum
}
