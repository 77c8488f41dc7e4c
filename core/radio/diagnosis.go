package radio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/modem"
)

// A Reception says how a receiver is doing at present.
type Reception struct {
	Decoding []float64 // the centre of each signal that it is printing
	// Advice says why nothing has decoded in the last few seconds, and what to try.
	Advice string
	// Noise is in dB of full scale, in 2500 Hz. There is one for each channel if the dial is known, and otherwise one in all.
	Noise    []float64
	Clipping bool // the samples of the last whole second were often at full scale
	// OffTune points out a signal that is not quite on a channel, and says what to try.
	OffTune string
}

// heavyClip is the share of samples at full scale that does harm.
const heavyClip = 0.02

// Reception returns the present state.
func (r *Receiver) Reception() Reception {
	const window = 6 // seconds
	if r.recent.samples > window*int64(r.options.Rate) {
		r.advice, r.stray = r.recent.diagnose(&r.options), r.recent.describeStray(&r.options)
		r.recent = watch{}
	}
	var decoding []float64
	for _, c := range r.decoders {
		if c.active() {
			decoding = append(decoding, math.Round(r.options.Dial+c.centre()))
			r.advice, r.stray, r.recent = "", "", watch{}
		}
	}
	slices.Sort(decoding)
	return Reception{Decoding: decoding, Advice: r.advice, Noise: r.noise(), Clipping: r.clipping, OffTune: cmp.Or(r.stray, r.options.describeOffset(decoding))}
}

// Diagnosis says why the audio so far may have given no text, and what to try.
func (r *Receiver) Diagnosis() string { return r.watch.diagnose(&r.options) }

func (w *watch) diagnose(options *ReceiverOptions) string {
	const silence = 1e-4 // -80 dB: a few steps of 16-bit audio
	clipped, signals := w.clippedShare(), w.describeSignals(options)
	switch {
	case w.withheld != nil && w.withheld.To != "":
		return fmt.Sprintf("the broadcast is selective, for %s: give that ID, or monitor all stations (--monitor, or monitor in the config file)", w.withheld.To)
	case w.withheld != nil:
		return "the broadcast is selective and its call was missed, or the sideband setting is wrong: try monitoring all stations (--monitor, or monitor in the config file)"
	case w.samples == 0:
		return "the audio has no samples"
	case options.Centre > float64(options.Rate)/2:
		return fmt.Sprintf("audio at %d Hz holds nothing above %d Hz: check the centre, or leave it unset",
			options.Rate, options.Rate/2)
	case w.peak < silence:
		return "the audio is silent: check the source, its volume and the choice of channel"
	case clipped > heavyClip && options.IQ:
		return "the IQ is often at full scale: check its form (u8, s16 or f32), or turn the SDR's gain down"
	case clipped > heavyClip:
		return fmt.Sprintf("the audio is clipping (%.0f %% of samples are at full scale): turn the level down", 100*clipped)
	case signals != "":
		return signals
	case options.selective():
		return "no station is heard on " + listChannels(options.Channels)
	case options.Centre != 0:
		return fmt.Sprintf("no FSK signal was found within %d Hz of %.0f Hz: check the tuning, or leave the centre unset", tuningRange, options.Centre)
	case options.IQ:
		from, to := options.span()
		return fmt.Sprintf("no FSK signal was found from %.0f to %.0f Hz: check the IQ's format, rate and frequency", options.Dial+from, options.Dial+to)
	}
	return fmt.Sprintf("no FSK signal was found from %.0f to %.0f Hz: tune an SSB receiver about 1700 Hz beside the channel", modem.MinCentre, modem.MaxCentre)
}

// describeSignals returns "" if there were none.
func (w *watch) describeSignals(options *ReceiverOptions) string {
	const steadyLooks = 5
	signals, keyings := commonest(w.signals, steadyLooks), commonest(w.keyings, 1)
	if stray := w.describeStray(options); stray != "" {
		return stray
	}
	unwanted := func(s sighted) bool { return !options.wants(s.Centre) }
	signals, keyings = slices.DeleteFunc(signals, unwanted), slices.DeleteFunc(keyings, unwanted)
	for i, k := range keyings {
		// Phasing can pass for 50 Bd, so only the commonest rate at a place counts.
		outvoted := slices.ContainsFunc(keyings[:i], func(s sighted) bool { return math.Abs(s.Centre-k.Centre) < skirt })
		if k.Baud != modem.Baud && !outvoted {
			signals = slices.DeleteFunc(signals, func(s sighted) bool { return math.Abs(s.Centre-k.Centre) < skirt })
		}
	}
	if len(signals) == 0 && len(keyings) > 0 && keyings[0].Baud == modem.Baud {
		signals = keyings[:1]
	}
	tunedTo := slices.IndexFunc(signals, func(s sighted) bool { return options.Centre == 0 || math.Abs(s.Centre-options.Centre) < tuningRange })
	switch {
	case w.idling != nil:
		return fmt.Sprintf("the station near %.0f Hz sent only phasing or idle signals: keep listening, or record for longer",
			options.Dial+*w.idling)
	case w.dsc != nil:
		return fmt.Sprintf("the signal near %.0f Hz is DSC (digital selective calling), which is not radiotelex: tune to a telex or NAVTEX channel", options.Dial+*w.dsc)
	case tunedTo < 0 && len(signals) > 1:
		return fmt.Sprintf("there was no signal at %.0f Hz, but there were several, near %s Hz: set the centre to one, or print them all with --all",
			options.Centre, listHz(centresOf(signals)))
	case tunedTo < 0 && len(signals) == 1:
		return fmt.Sprintf("there was no signal at %.0f Hz, but there was one near %.0f Hz: set the centre to that, or leave it unset", options.Centre, signals[0].Centre)
	case len(keyings) > 0 && keyings[0].Baud != modem.Baud:
		return fmt.Sprintf("a signal near %.0f Hz was not understood: it is RTTY at %g Bd, which needs another program, or the sample rate is wrong",
			options.Dial+keyings[0].Centre, keyings[0].Baud)
	case tunedTo >= 0:
		return fmt.Sprintf("a signal near %.0f Hz was not understood: "+
			"it may be a carrier, RTTY or another mode, too weak, only idling, or at the wrong sample rate",
			options.Dial+signals[tunedTo].Centre)
	}
	return ""
}

func centresOf(signals []sighted) (centres []float64) {
	for _, s := range signals {
		centres = append(centres, s.Centre)
	}
	return centres
}

func listHz(centres []float64) string {
	var words []string
	for _, centre := range slices.Sorted(slices.Values(centres)) {
		words = append(words, fmt.Sprintf("%.0f", centre))
	}
	return strings.Join(words, ", ")
}

// Unprinted says where there was text that it left out, because it was printing another signal. It is empty if there was none.
func (r *Receiver) Unprinted() string {
	const fewest = 10 // characters
	if missed := commonest(r.unprinted, fewest); len(missed) > 0 {
		return fmt.Sprintf("there was more text at the same time, near %s Hz: print every signal with --all", listHz(centresOf(missed)))
	}
	return ""
}
