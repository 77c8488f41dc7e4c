// Package channel simulates an HF radio path on a stream of audio: two fading
// paths after Watterson, mistuning, delay and white noise.
package channel

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// Fading describes two equal Rayleigh paths. The zero value is a steady path.
type Fading struct {
	Delay  float64 // seconds between the paths
	Spread float64 // Hz: twice the deviation of the Gaussian Doppler spectrum
}

// ParseFading returns "none" or one of the conditions of CCIR Recommendation 520:
// "good", "moderate" and "poor".
func ParseFading(name string) (Fading, error) {
	fading, ok := map[string]Fading{"none": {}, "good": {0.0005, 0.1}, "moderate": {0.001, 0.5}, "poor": {0.002, 1}}[name]
	if !ok {
		return fading, fmt.Errorf("%q is not a kind of fading: use none, good, moderate or poor", name)
	}
	return fading, nil
}

// Options describe a path.
type Options struct {
	Rate int
	// Level is the peak of the signal going in, which SNR refers to.
	Level float64
	// SNR is in dB, with the noise measured in 2500 Hz. math.Inf(1) adds none.
	SNR    float64
	Fading Fading
	Offset float64 // Hz of mistuning
	Delay  float64 // seconds; fading or mistuning makes it at least 4 ms
	Seed   uint64
}

// A Channel is one direction of a path. It scales its output to leave headroom.
type Channel struct {
	// Blackout, while set, leaves only the noise.
	Blackout bool

	options     Options
	random      *rand.Rand
	gain, noise float64
	hilbert     []float64 // the odd taps on one side
	history     []float32 // a ring whose size is a power of two
	sample      int64
	paths       []path
}

// A path's gain is a sum of rays, each with its own Doppler shift.
type path struct {
	delay      int64
	rays       []ray
	gain, step complex128
}

type ray struct{ hz, phase float64 }

const (
	raysInPath   = 48
	hilbertReach = 0.004 // seconds: enough for tones down to 200 Hz
)

// New returns a channel. The same options and input give the same output.
func New(options Options) *Channel {
	c := &Channel{options: options, random: rand.New(rand.NewPCG(options.Seed, 625))}
	rate := float64(options.Rate)
	signalPower := options.Level * options.Level / 2
	noisePower := signalPower / math.Pow(10, options.SNR/10) * rate / 2 / 2500
	const outputRMS = 0.15
	c.gain = min(1, outputRMS/math.Sqrt(signalPower+noisePower))
	c.noise = c.gain * math.Sqrt(noisePower)

	delay := int64(options.Delay * rate)
	if options.Fading != (Fading{}) || options.Offset != 0 {
		reach := int64(hilbertReach * rate)
		for k := 1.0; k < float64(reach); k += 2 {
			c.hilbert = append(c.hilbert, 2/(math.Pi*k)*(0.54+0.46*math.Cos(math.Pi*k/float64(reach))))
		}
		delay = max(delay, reach)
	}
	c.paths = []path{{delay: delay}}
	if options.Fading != (Fading{}) {
		c.paths = []path{c.fadingPath(delay), c.fadingPath(delay + int64(math.Round(options.Fading.Delay*rate)))}
	}
	c.history = make([]float32, 2<<int(math.Log2(float64(delay)+(options.Fading.Delay+2*hilbertReach)*rate)))
	return c
}

func (c *Channel) fadingPath(delay int64) path {
	p := path{delay: delay}
	for range raysInPath {
		p.rays = append(p.rays, ray{c.random.NormFloat64() * c.options.Fading.Spread / 2, c.random.Float64()})
	}
	return p
}

// Process passes samples through the channel in place.
func (c *Channel) Process(samples []float32) {
	fadeInterval := int64(c.options.Rate / 200)
	for i, sample := range samples {
		c.history[c.sample&int64(len(c.history)-1)] = sample
		if c.sample%fadeInterval == 0 {
			c.updateGains()
		}
		var sum float64
		for j := range c.paths {
			p := &c.paths[j]
			sum += real(p.gain * c.analytic(c.sample-p.delay))
			p.gain *= p.step
		}
		if c.Blackout {
			sum = 0
		}
		samples[i] = float32(c.gain*sum + c.noise*c.random.NormFloat64())
		c.sample++
	}
}

func (c *Channel) updateGains() {
	now := float64(c.sample) / float64(c.options.Rate)
	for i := range c.paths {
		p := &c.paths[i]
		p.gain = 1
		if p.rays != nil {
			p.gain = 0
			for _, r := range p.rays {
				p.gain += cmplx.Rect(1/math.Sqrt(2*raysInPath), 2*math.Pi*(r.hz*now+r.phase))
			}
		}
		p.gain *= cmplx.Rect(1, 2*math.Pi*c.options.Offset*now)
		p.step = cmplx.Rect(1, 2*math.Pi*c.options.Offset/float64(c.options.Rate))
	}
}

func (c *Channel) analytic(at int64) complex128 {
	mask := int64(len(c.history) - 1)
	var quadrature float64
	for i, tap := range c.hilbert {
		k := int64(2*i + 1)
		quadrature += tap * float64(c.history[(at-k)&mask]-c.history[(at+k)&mask])
	}
	return complex(float64(c.history[at&mask]), quadrature)
}
