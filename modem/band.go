package modem

import (
	"fmt"
	"math"
	"math/bits"
)

// lookBack is the seconds of the past that a Band keeps.
const lookBack = 9

// The IQ that a Band works with.
const (
	maxIQRate = 3_200_000
	// IQReach is how far from its middle IQ is searched.
	IQReach = 64_000
)

// CheckIQRate reports a sample rate that IQ cannot have.
func CheckIQRate(rate int) error {
	if rate < minRate || rate > maxIQRate {
		return fmt.Errorf("an IQ rate of %d Hz is out of range: use %d to %d", rate, minRate, maxIQRate)
	}
	return nil
}

// A Band is audio as a run of overlapping spectra. One transform of the input serves
// the search for signals and every Channel, which then costs little whatever the rate.
type Band struct {
	rate    int
	iq      bool
	size    int     // samples in a frame, of which half are new
	binHz   float64 // from 4.5 to 9
	first   int     // the lowest bin that is kept
	window  []float64
	fft     *fft
	points  []complex128
	untwist []complex128

	blanker   blanker
	blockSize int
	input     []float32
	cleaned   int

	frames [][]complex64 // a ring
	count  int
	latest []float32 // each bin's power
	steady []float32 // the same over about a second
}

// NewBand returns a band that keeps the frequencies between from and to. With iq,
// its samples come in pairs, I first, and frequencies may be negative.
func NewBand(rate int, iq bool, from, to float64) *Band {
	b := &Band{rate: rate, iq: iq, size: 1 << bits.Len(uint(rate/9))}
	b.binHz = float64(rate) / float64(b.size)
	values, lowest := 1, 1
	if iq {
		values, lowest = 2, -b.size/2+1
	}
	b.first = max(int(math.Floor(from/b.binHz)), lowest)
	bins := max(min(int(to/b.binHz), b.size/2-1)-b.first+1, 1)
	b.latest, b.steady = make([]float32, bins), make([]float32, bins)
	b.frames = make([][]complex64, int(lookBack/b.frameTime())+1)

	b.window = make([]float64, values*b.size)
	for i := range b.window {
		// Hann's, whose overlapping halves add up to one. The scale keeps a tone's amplitude.
		b.window[i] = (1 - math.Cos(2*math.Pi*float64(i/values)/float64(b.size))) / float64(values*b.size)
	}
	b.points = make([]complex128, len(b.window)/2)
	b.fft = newFFT(len(b.points))
	for i := 0; i < bins && !iq; i++ {
		b.untwist = append(b.untwist, turn(-float64(b.first+i)/float64(b.size)-0.25))
	}
	b.blockSize, b.blanker.lag = values*rate/blankerBlocks/4*4, values*max(rate/4000, 1)
	b.input, b.cleaned = make([]float32, len(b.window)/2, len(b.window)+b.blockSize), len(b.window)/2
	return b
}

// frameTime returns the seconds from one spectrum to the next.
func (b *Band) frameTime() float64 { return float64(b.size/2) / float64(b.rate) }

// Now returns the time that the spectra have reached.
func (b *Band) Now() float64 { return float64(b.count) * b.frameTime() }

// Take uses samples up to the end of the next spectrum. It returns the rest, and whether it made one.
func (b *Band) Take(samples []float32) (rest []float32, fresh bool) {
	missing := (len(b.window)-b.cleaned+b.blockSize-1)/b.blockSize*b.blockSize - (len(b.input) - b.cleaned)
	n := min(len(samples), missing)
	b.input = append(b.input, samples[:n]...)
	for ; b.cleaned+b.blockSize <= len(b.input); b.cleaned += b.blockSize {
		b.blanker.clean(b.input[b.cleaned : b.cleaned+b.blockSize])
	}
	if b.cleaned < len(b.window) {
		return nil, false
	}
	b.analyse()
	b.input, b.cleaned = dropFront(b.input, len(b.window)/2), b.cleaned-len(b.window)/2
	return samples[n:], true
}

// Silence returns so many seconds of it, to push the last samples through.
func (b *Band) Silence(seconds float64) []float32 {
	return make([]float32, (int(seconds/b.frameTime())+1)*len(b.window)/2)
}

func (b *Band) analyse() {
	// Real audio goes in two samples to a point, which halves the transform.
	points, input := b.points, b.input[:len(b.window)]
	for i := range points {
		w := b.window[2*i : 2*i+2]
		points[i] = complex(float64(input[2*i])*w[0], float64(input[2*i+1])*w[1])
	}
	spectrum := b.fft.transform(b.points)
	frame := &b.frames[b.count%len(b.frames)]
	if *frame == nil {
		*frame = make([]complex64, len(b.latest))
	}
	gain := float32(b.frameTime())
	for i := range *frame {
		z := spectrum[(b.first+i)&(len(spectrum)-1)]
		if !b.iq {
			mirror := conjugate(spectrum[len(spectrum)-b.first-i])
			z = scaled(z+mirror+b.untwist[i]*(z-mirror), 0.5)
		}
		(*frame)[i], b.latest[i] = complex64(z), float32(power(z))
		b.steady[i] += gain * (b.latest[i] - b.steady[i] + tiny)
	}
	b.count++
}

// tiny keeps what decays in silence from becoming subnormal, which is very slow.
const tiny = 1e-30
