package modem

import (
	"math"
	"math/bits"
)

// A Periodogram gives the power spectrum of audio through a Hann window, as for a waterfall.
type Periodogram struct {
	fft    *fft
	window []float64
	frame  []complex64
}

// NewPeriodogram returns one for frames of a size, which must be a power of two from 8.
func NewPeriodogram(size int) *Periodogram {
	if size < 8 || bits.OnesCount(uint(size)) != 1 {
		panic("modem: a periodogram's size must be a power of two from 8")
	}
	p := &Periodogram{fft: newFFT(size), window: make([]float64, size), frame: make([]complex64, size)}
	for i := range p.window {
		// The window sums to 2, since half of a real tone lies at the negative frequency.
		p.window[i] = (1 - math.Cos(2*math.Pi*float64(i)/float64(size))) * 2 / float64(size)
	}
	return p
}

// Add adds the lowest bins of one frame's spectrum to power. A full-scale tone adds 1 to its bin.
func (p *Periodogram) Add(power []float64, frame []float32) {
	for i, weight := range p.window {
		p.frame[i] = complex(frame[i]*float32(weight), 0)
	}
	for i, bin := range p.fft.transform(p.frame)[:len(power)] {
		power[i] += float64(real(bin)*real(bin) + imag(bin)*imag(bin))
	}
}

// AddIQ is Add for a frame of pairs, I first. Power starts at a bin that may be negative, for a frequency below the middle.
func (p *Periodogram) AddIQ(power []float64, firstBin int, pairs []float32) {
	for i, weight := range p.window {
		half := float32(weight / 2) // all of a complex tone lies at one frequency
		p.frame[i] = complex(pairs[2*i]*half, pairs[2*i+1]*half)
	}
	spectrum := p.fft.transform(p.frame)
	for i := range power {
		bin := spectrum[(firstBin+i)&(len(spectrum)-1)]
		power[i] += float64(real(bin)*real(bin) + imag(bin)*imag(bin))
	}
}
