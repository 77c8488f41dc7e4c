package modem

// The short-time Fourier transform of the input: Hann windows that overlap by half, with bins 3 to 9 Hz apart.
// A real tone of amplitude a, or a complex one, gives about a/2 in its bin. Frequencies are in Hz.

import (
	"fmt"
	"math"
	"math/bits"
)

const (
	// lookBack is the seconds of the past that a Band keeps. The finder needs up to four to notice a signal.
	lookBack = 9
	// widestBin leaves clear bins between the lines of mains hum, each of which covers four. Fast IQ has
	// wider ones, which cost less to search and still tell a carrier from a keyed tone.
	widestBin, widestFastBin = 6, 9 // Hz
	// spectrumTime and pastTime are the seconds over which each bin's mean power is taken.
	spectrumTime, pastTime = 1, 20
	// dcTime is the same for the offset of IQ. It makes a notch under 0.1 Hz wide.
	dcTime = 4
)

// The IQ that a Band works with.
const (
	minIQRate = 1000
	maxIQRate = 3_200_000
	// IQReach is how far from its middle IQ is searched.
	IQReach = 64_000
)

// CheckIQRate reports a sample rate that IQ cannot have.
func CheckIQRate(rate int) error {
	if rate < minIQRate || rate > maxIQRate {
		return fmt.Errorf("a sample rate of %d Hz is out of range: use %d to %d", rate, minIQRate, maxIQRate)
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

	binHz     float64
	first     int          // the lowest bin that is kept
	frameSize int          // values, of which half are new
	window    [][2]float32 // their weights, for each point of the transform
	fft       *fft
	points    []complex64
	// realTwiddles turn the transform of real audio, packed two samples to a point, into its spectrum.
	realTwiddles []complex64

	frames    [][]complex64 // a ring
	count     int
	power     []float32 // of each bin in the latest frame
	meanPower []float32
	pastPower []float32 // its mean over pastTime
}

// NewBand returns a band that keeps the frequencies between from and to. With iq,
// its samples come in pairs, I first, and frequencies may be negative.
func NewBand(rate int, iq bool, from, to float64) *Band {
	b := &Band{iq: iq}
	frameRate := float64(rate)
	for reach := max(-from, to); frameRate*halfBandPass >= max(reach, leastBandwidth(iq)); frameRate /= 2 {
		b.halvings = append(b.halvings, newHalfBand(iq, max(reach, leastBandwidth(iq))/frameRate))
	}
	size := 1 << bits.Len(uint(frameRate/widestBin))
	if frameRate > 2*IQReach {
		size = 1 << bits.Len(uint(frameRate/widestFastBin))
	}
	b.binHz = frameRate / float64(size)
	valuesInSample, lowest := 1, 1
	if iq {
		valuesInSample, lowest = 2, -size/2+1
	}
	b.first = min(max(int(math.Floor(from/b.binHz)), lowest), size/2-1)
	bins := max(min(int(to/b.binHz), size/2-1)-b.first+1, 0)
	b.power, b.meanPower, b.pastPower = make([]float32, bins), make([]float32, bins), make([]float32, bins)
	b.frames = make([][]complex64, int(lookBack/b.frameTime())+1)

	b.frameSize = valuesInSample * size
	b.window = make([][2]float32, b.frameSize/2)
	for i := range b.frameSize {
		// The overlapping halves add up to a constant, so a Channel can put its bins together again.
		b.window[i/2][i%2] = float32((1 - math.Cos(2*math.Pi*float64(i/valuesInSample)/float64(size))) / float64(2*size))
	}
	b.points = make([]complex64, b.frameSize/2)
	b.fft = newFFT(len(b.points))
	for i := 0; i < bins && !iq; i++ {
		b.realTwiddles = append(b.realTwiddles, complex64(turn(-float64(b.first+i)/float64(size)-0.25)))
	}
	b.blanker, b.blockSize = newBlanker(frameRate, valuesInSample)
	b.dc.longest = float32(dcTime * frameRate)
	b.cleaned = b.frameSize / 2
	b.input = make([]float32, b.cleaned, b.frameSize+b.blockSize)
	return b
}

// leastBandwidth is the Hz either side of zero that the blanker is left, to tell a crash from a signal.
func leastBandwidth(iq bool) float64 {
	if iq {
		return IQReach
	}
	return 1500
}

// frameTime returns the seconds from one spectrum to the next.
func (b *Band) frameTime() float64 { return 0.5 / b.binHz }

// Now returns the time that the spectra have reached.
func (b *Band) Now() float64 { return float64(b.count) * b.frameTime() }

// Take uses samples up to the end of the next spectrum. It returns the rest, and whether it made one.
func (b *Band) Take(samples []float32) (rest []float32, fresh bool) {
	for len(samples) > 0 && b.cleaned < b.frameSize {
		blocks := (b.frameSize - b.cleaned + b.blockSize - 1) / b.blockSize
		missing := blocks*b.blockSize - (len(b.input) - b.cleaned)
		taken := samples[:min(len(samples), missing<<len(b.halvings))]
		samples = samples[len(taken):]
		b.add(taken)
	}
	if b.cleaned < b.frameSize {
		return nil, false
	}
	b.analyse()
	b.input = dropFront(b.input, b.frameSize/2)
	b.cleaned -= b.frameSize / 2
	return samples, true
}

func (b *Band) add(samples []float32) {
	if len(b.halvings) == 0 {
		b.input = append(b.input, samples...)
	}
	for i, halving := range b.halvings {
		if i == len(b.halvings)-1 {
			b.input = halving.appendTo(b.input, samples)
			break
		}
		halving.out = halving.appendTo(halving.out[:0], samples)
		samples = halving.out
	}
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
	return make([]float32, frames*b.frameSize/2<<len(b.halvings))
}

func (b *Band) analyse() {
	// Real audio goes in two samples to a point, which halves the transform.
	input, points := b.input, b.points[:len(b.window)]
	for i, weights := range b.window {
		x := input[2*i : 2*i+2]
		points[i] = complex(x[0]*weights[0], x[1]*weights[1])
	}
	spectrum := b.fft.transform(b.points)
	frame := &b.frames[b.count%len(b.frames)]
	if *frame == nil {
		*frame = make([]complex64, len(b.power))
	}
	if b.iq {
		untilWrap := copy(*frame, spectrum[b.first&(len(spectrum)-1):])
		copy((*frame)[untilWrap:], spectrum)
	} else {
		b.unpack(*frame, spectrum)
	}
	b.measure(*frame)
	b.count++
}

// unpack gives the spectrum of real audio from the transform of its packed samples. The factor of 1/2 that this needs is in the window.
func (b *Band) unpack(frame []complex64, packed []complex64) {
	bins, twiddles := packed[b.first:][:len(frame)], b.realTwiddles[:len(frame)]
	mirrors := packed[:len(packed)-b.first+1]
	for i, z := range bins {
		mirror := mirrors[len(mirrors)-1-i]
		mirror = complex(real(mirror), -imag(mirror))
		frame[i] = z + mirror + times(twiddles[i], z-mirror)
	}
}

func (b *Band) measure(frame []complex64) {
	weight := float32(b.frameTime() / spectrumTime)
	powers, means := b.power[:len(frame)], b.meanPower[:len(frame)]
	for i, z := range frame {
		power := real(z)*real(z) + imag(z)*imag(z)
		powers[i] = power
		means[i] += weight * (power - means[i] + tiny)
	}
	const pastEvery = 8 // frames
	if b.count%pastEvery == pastEvery-1 {
		weight = float32(pastEvery / min(float64(b.count+1), pastTime/b.frameTime()))
		for i, mean := range means {
			b.pastPower[i] += weight * (mean - b.pastPower[i] + tiny)
		}
	}
}

// age goes from 0, for a bin that has only just become strong, to 1 for one that has long been so.
func (b *Band) age(bin int) float32 { return min(b.pastPower[bin]/(b.meanPower[bin]+leastPower), 1) }

// tiny keeps what decays in silence from becoming subnormal, which is very slow.
const tiny = 1e-30
