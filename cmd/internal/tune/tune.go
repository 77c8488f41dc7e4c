// Package tune measures a radio's audio: its level, what is in it, and its latency.
package tune

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sitorgate/sitorgate/modem"
)

// Tone returns the elements of a test signal: "b", "y", or "both" in turn.
func Tone(kind string, seconds float64) ([]bool, error) {
	pattern, ok := map[string][]bool{"b": {true, true}, "y": {false, false}, "both": {true, false}}[kind]
	if !ok {
		return nil, fmt.Errorf("%q is not a test tone: use --tone alone for both tones, or --tone=b or --tone=y for one", kind)
	}
	return slices.Repeat(pattern, int(seconds*modem.Baud/2)), nil
}

// A Meter describes received audio once a second.
type Meter struct {
	rate, count int
	peak, sum   float64
	band        *modem.Band
	finder      *modem.Finder
}

// NewMeter returns a meter for audio at the given rate.
func NewMeter(rate int, shift float64) *Meter {
	band := modem.NewBand(rate, false, 0, modem.MaxCentre+2*shift)
	return &Meter{rate: rate, band: band, finder: modem.NewFinder(band, modem.MinCentre, modem.MaxCentre, shift)}
}

// Process returns a reading whenever a second is complete, and otherwise "".
func (m *Meter) Process(samples []float32) string {
	const clipping, faint, clearSignal = -1, -50, 1.7
	for rest := samples; len(rest) > 0; {
		var fresh bool
		if rest, fresh = m.band.Take(rest); fresh {
			m.finder.Look()
		}
	}
	for _, sample := range samples {
		m.peak, m.sum = max(m.peak, math.Abs(float64(sample))), m.sum+float64(sample*sample)
	}
	if m.count += len(samples); m.count < m.rate {
		return ""
	}
	peak, mean := 20*math.Log10(m.peak+1e-5), 10*math.Log10(m.sum/float64(m.count)+1e-10)
	m.count, m.peak, m.sum = 0, 0, 0
	verdict := "good"
	if peak > clipping {
		verdict = "clipping: turn it down"
	} else if peak < faint {
		verdict = "too quiet: turn it up, or try the other channel"
	}
	reading := fmt.Sprintf("peak %4.0f dB, mean %4.0f dB, %s", peak, mean, verdict)
	if found := m.finder.Candidates(); len(found) > 0 && found[0].Contrast > clearSignal {
		reading += fmt.Sprintf("; a signal near %.0f Hz", found[0].Centre)
	}
	return reading
}

// A Probe measures how long a burst takes to come back through a loop from output to input.
type Probe struct {
	// Elements are the burst to send.
	Elements    []bool
	sent, heard arrival
}

// An arrival is where the burst has matched best in one direction.
type arrival struct {
	resampler   *modem.Resampler
	bursts      *modem.BurstReceiver
	next, found int
	score       float32
}

// NewProbe returns a probe for a radio with these tones.
func NewProbe(rate int, tones modem.Tones) *Probe {
	const length = 100
	p := &Probe{Elements: make([]bool, length)}
	for i := range p.Elements {
		p.Elements[i] = rand.IntN(2) == 0
	}
	for _, a := range []*arrival{&p.sent, &p.heard} {
		a.resampler, a.bursts = modem.NewResampler(rate), modem.NewBurstReceiver(tones.Centre, tones.Shift, 0, 0)
	}
	return p
}

// Process takes the samples received and sent at the same moment.
func (p *Probe) Process(in, out []float32) {
	p.heard.process(in, p.Elements)
	p.sent.process(out, p.Elements)
}

func (a *arrival) process(samples []float32, pattern []bool) {
	a.bursts.Process(a.resampler.Process(samples))
	for ; a.next+len(pattern)*1000/modem.Baud <= a.bursts.Latest(); a.next++ {
		if match := a.bursts.Match(0, a.next, pattern); max(match, -match) > a.score {
			a.found, a.score = a.next, max(match, -match)
		}
	}
}

// Latency returns the result in milliseconds.
func (p *Probe) Latency() (int, error) {
	const heard = 0.6
	if p.heard.score < heard {
		return 0, errors.New("the test signal did not come back: join the output to the input with a cable, or turn on the rig's monitor")
	}
	return p.heard.found - p.sent.found, nil
}
