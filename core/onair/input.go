package onair

// What a radio's source is really giving, as against what it was asked for.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/modem/audio"
)

// Input describes a radio's samples. Only Channels is set while the audio is closed.
type Input struct {
	Source   string // in the port's own words; empty if it has none
	IQ       bool
	Dial     float64   // Hz at the middle of IQ, or at zero in audio; zero if it is not known
	Channels []float64 // in Hz
	Rate     int       // that the samples are taken to have
	// MeasuredRate is that at which they arrive. It is zero until enough have.
	MeasuredRate float64
	Gaps         int64  // since the audio was opened
	Advice       string // what seems to be wrong, and what to try
	Failing      bool   // the rate is wrong, and nothing decodes
}

// dial is known for audio only if we have tuned it. A rig's or a file's may be of either sideband.
func (r *Radio) dial() float64 {
	switch {
	case r.found.IQ:
		return cmp.Or(r.config.Receiver.Dial, r.found.Frequency)
	case r.traits.Tunes:
		return r.found.Frequency
	}
	return 0
}

// Summary says in one line what the radio is getting, or why it gets nothing.
func (c Condition) Summary() string {
	if c.Fault != "" {
		parts := []string{c.Fault, c.Input.Advice}
		if !c.NextTry.IsZero() {
			parts = append(parts, "the next try is at "+c.NextTry.UTC().Format(time.TimeOnly)+" UTC")
		}
		return joinParts(parts)
	}
	parts := []string{strings.TrimSuffix("listening: "+c.Input.Source, ": ")}
	if c.Input.Rate != 0 {
		parts = append(parts, fmt.Sprintf("samples are arriving (rate %d Hz)", c.Input.Rate), c.describeNoise())
	}
	if c.Input.Gaps > 0 {
		parts = append(parts, fmt.Sprintf("gaps so far: %d", c.Input.Gaps))
	}
	return joinParts(append(parts, c.Input.Advice))
}

func joinParts(parts []string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

func (c Condition) describeNoise() string {
	const silent = -120 // dB, which is below the rounding of 16-bit audio
	noise := c.Reception.Noise
	switch {
	case len(noise) == 0:
		return ""
	case slices.Max(noise) < silent:
		return "they are silent, with not even noise"
	}
	var levels []string
	for i, level := range noise {
		words := fmt.Sprintf("%.0f dBFS", level)
		if len(noise) == len(c.Input.Channels) {
			words += " on " + strconv.FormatFloat(c.Input.Channels[i]/1000, 'f', -1, 64) + " kHz"
		}
		levels = append(levels, words)
	}
	return "the noise is " + strings.Join(levels, " and ")
}

// An inputWatch keeps a radio's Input up to date while its audio is open.
type inputWatch struct {
	*Radio
	meter     rateMeter
	decodedAt time.Time
	clippedAt time.Time
	warned    bool
}

func newInputWatch(r *Radio) *inputWatch {
	w := &inputWatch{Radio: r}
	w.meter.seconds = r.seconds.load()
	w.look(time.Now())
	return w
}

func (w *inputWatch) look(now time.Time) {
	const heavyClipping, clippingShown, trustedAfterText = 0.02, 5 * time.Second, time.Minute
	input := Input{IQ: w.found.IQ, Dial: w.dial(), Rate: w.port.Rate()}
	if reporter, ok := w.port.(audio.Reporter); ok {
		report := reporter.Report()
		input.Source, input.Gaps, input.Advice = report.Source, report.Gaps, report.Advice
	}
	if reception := w.reception.Load(); reception != nil {
		if len(reception.Decoding) > 0 {
			w.decodedAt = now
		}
		if reception.Clipped > heavyClipping {
			w.clippedAt = now
		}
	}
	if now.Sub(w.clippedAt) < clippingShown {
		input.Advice = "the samples are often at full scale: turn the gain or the volume down"
	}
	w.meter.note(now, w.seconds.load())
	speed, wrong := w.meter.speed()
	input.MeasuredRate = math.Round(speed * float64(input.Rate))
	if wrong && w.traits.Streams {
		input.Advice = rateAdvice(input, w.traits)
		input.Failing = now.Sub(w.decodedAt) > trustedAfterText
	}
	if input.Failing && !w.warned {
		w.warned = true
		w.log.Warn("the samples do not arrive at their rate", "why", input.Advice)
	}
	w.input.Store(&input)
}

func rateAdvice(input Input, traits audio.Traits) string {
	var remedy string
	switch fast := input.MeasuredRate > float64(input.Rate); {
	case traits.Tunes && fast:
		remedy = "the server has not taken the rate that it was asked for"
	case traits.Tunes:
		remedy = "the network or the server is too slow, or the server has not taken the rate"
	case fast:
		remedy = "set the rate to the sender's, and have just one program send, in mono"
	default:
		remedy = "set the rate to the sender's, and check its squelch and the network"
	}
	return fmt.Sprintf("about %.0f samples come each second, and not %d: %s", input.MeasuredRate, input.Rate, remedy)
}
