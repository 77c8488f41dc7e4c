package onair

// What a radio's source is really giving, as against what it was asked for.

import (
	"cmp"
	"fmt"
	"math"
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
	Gaps         int64  // the times that samples were lost or held up, or that the audio was opened again
	Advice       string // what seems to be wrong, and what to try
	Failing      bool   // the rate is wrong, and nothing decodes
}

func reportOf(port audio.Port) audio.Report {
	if reporter, ok := port.(audio.Reporter); ok {
		return reporter.Report()
	}
	return audio.Report{}
}

// logName gives only the program of a command, since its arguments and variables may hold a password.
func logName(spec audio.Spec) string {
	if spec.Kind != audio.Exec {
		return spec.String()
	}
	program := ""
	if words := strings.Fields(spec.Target); len(words) > 0 && !strings.Contains(words[0], "=") {
		program = words[0]
	}
	return "exec:" + program + "..."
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
	const clippingShown, trustedAfterText = 5 * time.Second, time.Minute
	input := Input{IQ: w.found.IQ, Dial: w.dial(), Rate: w.port.Rate()}
	report := reportOf(w.port)
	input.Source, input.Gaps, input.Advice = report.Source, w.earlierGaps+report.Gaps, report.Advice
	if reception := w.reception.Load(); reception != nil {
		if len(reception.Decoding) > 0 {
			w.decodedAt = now
		}
		if reception.Clipping {
			w.clippedAt = now
		}
		input.Advice = cmp.Or(input.Advice, reception.OffTune)
	}
	if now.Sub(w.clippedAt) < clippingShown {
		input.Advice = "the samples are often at full scale: turn the gain or the volume down"
		if w.traits.Streams && !w.traits.Tunes {
			input.Advice += ", or check their format, since raw audio must be signed 16-bit little-endian"
		}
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
		w.log.Warn("the samples do not arrive at the sample rate that is set", "why", input.Advice)
	}
	w.input.Store(&input)
}

func rateAdvice(input Input, traits audio.Traits) string {
	var remedy string
	switch fast := input.MeasuredRate > float64(input.Rate); {
	case traits.Tunes && fast:
		remedy = "the SDR's server is not using the sample rate that it was asked for"
	case traits.Tunes:
		remedy = "the network or the server is too slow, or the server is not using the sample rate that it was asked for"
	case fast:
		remedy = "set the rate to the sender's sample rate, and check that only one program is sending, in mono"
	default:
		remedy = "set the rate to the sender's sample rate, and check the sender's squelch and the network"
	}
	return fmt.Sprintf("about %.0f samples come each second, and not %d: %s", input.MeasuredRate, input.Rate, remedy)
}
