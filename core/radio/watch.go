package radio

import (
	"fmt"
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/modem"
)

// A watch gathers what is needed to say why nothing decodes.
type watch struct {
	level
	signal      modem.Candidate // the one that has lasted longest
	signalLooks int
	latest      modem.Candidate
	latestLooks int
	withheld    *core.Event
}

type level struct {
	samples, clipped int64
	peak             float32
}

// measure looks at one sample in three, which is plenty.
func measure(samples []float32) (l level) {
	const fullScale, stride = 0.99, 3
	for i := 0; i < len(samples); i += stride {
		size := math.Float32frombits(math.Float32bits(samples[i]) &^ (1 << 31))
		if size > l.peak {
			l.peak = size
		}
		if size > fullScale {
			l.clipped += stride
		}
	}
	l.samples = int64(len(samples))
	return l
}

func (l *level) add(more level) {
	l.samples, l.clipped, l.peak = l.samples+more.samples, l.clipped+more.clipped, max(l.peak, more.peak)
}

func (w *watch) candidates(found []modem.Candidate) {
	const clearContrast = 1.7
	if len(found) == 0 || found[0].Contrast < clearContrast {
		w.latestLooks = 0
		return
	}
	if math.Abs(found[0].Centre-w.latest.Centre) > sameSignal {
		w.latestLooks = 0
	}
	w.latest = found[0]
	if w.latestLooks++; w.latestLooks > w.signalLooks {
		w.signal, w.signalLooks = w.latest, w.latestLooks
	}
}

func (w *watch) event(event core.Event) {
	if event.Kind == core.Withheld {
		w.withheld = &event
	}
}

// A Reception says how a receiver is doing at present.
type Reception struct {
	Decoding []float64 // the centre of each signal that it is printing
	// Advice says why nothing has decoded in the last few seconds, and what to try.
	Advice string
}

// Reception returns the present state.
func (r *Receiver) Reception() Reception {
	const window = 6 // seconds
	if r.recent.samples > window*int64(r.options.Rate) {
		r.advice, r.recent = r.recent.diagnose(&r.options), watch{}
	}
	var decoding []float64
	for _, c := range r.decoders {
		if c.active() {
			decoding, r.advice, r.recent = append(decoding, math.Round(r.options.Dial+c.centre())), "", watch{}
		}
	}
	slices.Sort(decoding)
	return Reception{decoding, r.advice}
}

// Diagnosis says why the audio so far may have given no text, and what to try.
func (r *Receiver) Diagnosis() string { return r.watch.diagnose(&r.options) }

func (w *watch) diagnose(options *ReceiverOptions) string {
	const (
		silence     = 1e-4 // -80 dB: a few steps of 16-bit audio
		heavyClip   = 0.02
		steadyLooks = 5
	)
	switch clipped := float64(w.clipped) / float64(max(w.samples, 1)); {
	case w.withheld != nil && w.withheld.To != "":
		return fmt.Sprintf("the broadcast is selective, for %s: give that ID, or monitor all stations", w.withheld.To)
	case w.withheld != nil:
		return "the broadcast is selective and its call was missed, or the sideband setting is wrong: try monitoring all stations"
	case w.samples == 0:
		return "the audio has no samples"
	case w.peak < silence:
		return "the audio is silent: check the source, its volume and the choice of channel"
	case clipped > heavyClip && options.IQ:
		return "the IQ is often at full scale: check its form (u8, s16 or f32), or turn the SDR's gain down"
	case clipped > heavyClip:
		return fmt.Sprintf("the audio is clipping (%.0f %% of samples are at full scale): turn the level down", 100*clipped)
	case w.signalLooks >= steadyLooks:
		return fmt.Sprintf("a signal near %.0f Hz was not understood: it may be RTTY or another mode, too weak, only idling, or at the wrong sample rate", options.Dial+w.signal.Centre)
	case options.Centre != 0:
		return fmt.Sprintf("no FSK signal was found within %d Hz of %.0f Hz: check the tuning, or leave the centre unset", tuningRange, options.Centre)
	case options.IQ:
		from, to := options.span()
		return fmt.Sprintf("no FSK signal was found from %.0f to %.0f Hz: check the IQ's format, rate and frequency", options.Dial+from, options.Dial+to)
	}
	return fmt.Sprintf("no FSK signal was found from %.0f to %.0f Hz: tune an SSB receiver about 1700 Hz beside the channel", modem.MinCentre, modem.MaxCentre)
}
