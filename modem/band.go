package modem

// The short-time Fourier transform of the input: Hann windows that overlap by half, with bins 4.5 to 9 Hz apart.
// A real tone of amplitude a, or a complex one, gives about a/2 in its bin. Frequencies are in Hz.

import (
	"fmt"
	"math"
	"math/bits"
)

const (
	// lookBack is the seconds of the past that a Band keeps. The finder needs up to four to notice a signal.
	lookBack = 9
	// widestBin resolves a carrier from the 100 Hz or so that a keyed tone covers.
	widestBin = 9 // Hz
	// spectrumTime is the seconds over which each bin's mean power is taken.
	spectrumTime = 1
	// dcTime is the same for the offset of IQ. It makes a notch under 0.1 Hz wide.
	dcTime = 4
)

// The IQ that a Band works with.
const (
	minIQRate = 1000
	maxIQRate = 3_200_000
	// IQReach is how far from its middle IQ is searched.
	IQReach = 64_000
	// halveFrom is the lowest rate at which IQReach lies within the passband of a halfBand.
	halveFrom = 380_000
)

// CheckIQRate reports a sample rate that IQ cannot have.
func CheckIQRate(rate int) error {
	if rate < minIQRate || rate > maxIQRate {
		return fmt.Errorf("an IQ rate of %d Hz is out of range: use %d to %d", rate, minIQRate, maxIQRate)
	}
	return nil
}

// A Band is audio as a run of overlapping spectra. One transform of the input serves
// the search for signals and every Channel, which then costs little whatever the rate.
type Band struct {
	iq        bool
	halvings  []*halfBand
	dc        dcBlocker
	blanker   blanker
	blockSize int       // values that are cleaned at once
	input     []float32 // after the halvings
	cleaned   int       // how many of those have been

	binHz  float64
	first  int       // the lowest bin that is kept
	window []float64 // a weight for each value of a frame, of which half are new
	fft    *fft
	points []complex128
	// realTwiddles turn the transform of real audio, packed two samples to a point, into its spectrum.
	realTwiddles []complex128

	frames    [][]complex64 // a ring
	count     int
	power     []float32 // of each bin in the latest frame
	meanPower []float32
}

// NewBand returns a band that keeps the frequencies between from and to. With iq,
// its samples come in pairs, I first, and frequencies may be negative.
func NewBand(rate int, iq bool, from, to float64) *Band {
	b := &Band{iq: iq}
	frameRate := float64(rate)
	for reach := max(-from, to); iq && frameRate >= halveFrom*max(reach/(IQReach+1000), 1); frameRate /= 2 {
		b.halvings = append(b.halvings, newHalfBand())
	}
	size := 1 << bits.Len(uint(frameRate/widestBin))
	b.binHz = frameRate / float64(size)
	valuesInSample, lowest := 1, 1
	if iq {
		valuesInSample, lowest = 2, -size/2+1
	}
	b.first = max(int(math.Floor(from/b.binHz)), lowest)
	bins := max(min(int(to/b.binHz), size/2-1)-b.first+1, 0)
	b.power, b.meanPower = make([]float32, bins), make([]float32, bins)
	b.frames = make([][]complex64, int(lookBack/b.frameTime())+1)

	b.window = make([]float64, valuesInSample*size)
	for i := range b.window {
		// The overlapping halves add up to a constant, so a Channel can put its bins together again.
		b.window[i] = (1 - math.Cos(2*math.Pi*float64(i/valuesInSample)/float64(size))) / float64(len(b.window))
	}
	b.points = make([]complex128, len(b.window)/2)
	b.fft = newFFT(len(b.points))
	for i := 0; i < bins && !iq; i++ {
		b.realTwiddles = append(b.realTwiddles, turn(-float64(b.first+i)/float64(size)-0.25))
	}
	b.blanker, b.blockSize = newBlanker(frameRate, valuesInSample)
	b.dc.longest = float32(dcTime * frameRate)
	b.cleaned = len(b.window) / 2
	b.input = make([]float32, b.cleaned, len(b.window)+b.blockSize)
	return b
}

// frameTime returns the seconds from one spectrum to the next.
func (b *Band) frameTime() float64 { return 0.5 / b.binHz }

// Now returns the time that the spectra have reached.
func (b *Band) Now() float64 { return float64(b.count) * b.frameTime() }

// Take uses samples up to the end of the next spectrum. It returns the rest, and whether it made one.
func (b *Band) Take(samples []float32) (rest []float32, fresh bool) {
	for len(samples) > 0 && b.cleaned < len(b.window) {
		blocks := (len(b.window) - b.cleaned + b.blockSize - 1) / b.blockSize
		missing := blocks*b.blockSize - (len(b.input) - b.cleaned)
		taken := samples[:min(len(samples), missing<<len(b.halvings))]
		samples = samples[len(taken):]
		b.add(taken)
	}
	if b.cleaned < len(b.window) {
		return nil, false
	}
	b.analyse()
	b.input = dropFront(b.input, len(b.window)/2)
	b.cleaned -= len(b.window) / 2
	return samples, true
}

func (b *Band) add(samples []float32) {
	for _, halving := range b.halvings {
		samples = halving.process(samples)
	}
	b.input = append(b.input, samples...)
	for ; b.cleaned+b.blockSize <= len(b.input); b.cleaned += b.blockSize {
		block := b.input[b.cleaned:][:b.blockSize]
		if b.iq {
			b.dc.clean(block)
		}
		b.blanker.clean(block)
	}
}

// Silence returns so many seconds of it, to push the last samples through.
func (b *Band) Silence(seconds float64) []float32 {
	frames := int(seconds/b.frameTime()) + 1
	return make([]float32, frames*len(b.window)/2<<len(b.halvings))
}

func (b *Band) analyse() {
	// Real audio goes in two samples to a point, which halves the transform.
	points, window := b.points, b.window
	input := b.input[:len(window)]
	for i := 0; i+1 < len(window); i += 2 {
		points[i/2] = complex(float64(input[i])*window[i], float64(input[i+1])*window[i+1])
	}
	spectrum := b.fft.transform(points)
	slot := &b.frames[b.count%len(b.frames)]
	if *slot == nil {
		*slot = make([]complex64, len(b.power))
	}
	frame, weight := *slot, float32(b.frameTime()/spectrumTime)
	powers, means := b.power[:len(frame)], b.meanPower[:len(frame)]
	for i := range frame {
		z := spectrum[(b.first+i)&(len(spectrum)-1)]
		if !b.iq {
			mirror := conjugate(spectrum[len(spectrum)-b.first-i])
			z = scaled(z+mirror+b.realTwiddles[i]*(z-mirror), 0.5)
		}
		frame[i] = complex64(z)
		powers[i] = float32(power(z))
		means[i] += weight * (powers[i] - means[i] + tiny)
	}
	b.count++
}

// tiny keeps what decays in silence from becoming subnormal, which is very slow.
const tiny = 1e-30
