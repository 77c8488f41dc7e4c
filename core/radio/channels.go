package radio

// Radio frequencies: which signals are wanted, and which channel each is on. All are in Hz.

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/internal/hertz"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	// channelRange is how far off a channel a signal is still read. A plain crystal may be out by that much on HF.
	channelRange = 1000
	// hintRange is how far beyond the outer channels a signal is pointed out to the user.
	hintRange = 6000
)

// tuned reports whether the radio frequency of each signal is known.
func (o *ReceiverOptions) tuned() bool { return o.Dial != 0 }

func (o *ReceiverOptions) selective() bool { return o.tuned() && len(o.Channels) > 0 }

// CheckChannels reports Channels that the samples cannot hold, or cannot be labelled with. Rate, IQ and Dial must be set.
func (o *ReceiverOptions) CheckChannels() error {
	switch {
	case len(o.Channels) == 0:
	case o.IQ && !o.tuned():
		return errors.New("the frequencies cannot be found in IQ without the frequency of its middle: give that too (--frequency, or frequency in the config file)")
	case o.IQ:
		if i := slices.IndexFunc(o.Channels, func(hz float64) bool { return math.Abs(hz-o.Dial) > o.reach() }); i >= 0 {
			return fmt.Errorf("%s is not in this IQ, which is read from %s to %s: leave it out of the frequencies",
				hertz.KHz(o.Channels[i]), hertz.Kilo(o.Dial-o.reach()), hertz.KHz(o.Dial+o.reach()))
		}
	case len(o.Channels) > 1 && !o.tuned():
		return errors.New("audio holds one channel: give only the frequency that the receiver was tuned to")
	}
	return nil
}

// reach is how far from the middle of IQ a signal is read.
func (o *ReceiverOptions) reach() float64 {
	return min(float64(o.Rate)/2-modem.MinCentre, modem.IQReach)
}

func (o *ReceiverOptions) nearestChannel(hz float64) (channel, distance float64) {
	distance = math.Inf(1)
	for _, other := range o.Channels {
		if math.Abs(other-hz) < distance {
			channel, distance = other, math.Abs(other-hz)
		}
	}
	return channel, distance
}

// wants takes a centre from the dial.
func (o *ReceiverOptions) wants(centre float64) bool {
	_, distance := o.nearestChannel(o.Dial + centre)
	return !o.selective() || distance <= channelRange
}

// frequencyOf returns the channel that a centre is on, or else its own frequency, rounded. It is zero if neither is known.
func (o *ReceiverOptions) frequencyOf(centre float64) float64 {
	const (
		lowestHF  = 1.6e6
		spacingHF = 500 // of the maritime telex channels. Those of MF have no neighbours
		rounding  = 100
	)
	if !o.tuned() {
		if len(o.Channels) == 1 && !o.IQ {
			return o.Channels[0]
		}
		return 0
	}
	hz := o.Dial + centre
	channel, distance := o.nearestChannel(hz)
	if distance < spacingHF/2 || hz < lowestHF && distance <= channelRange+tuningRange {
		return channel
	}
	return math.Round(hz/rounding) * rounding
}

// narrowed returns the part of a span, from the dial, that is around the channels.
func (o *ReceiverOptions) narrowed(from, to float64) (_, _ float64) {
	if !o.selective() {
		return from, to
	}
	within := func(hz float64) float64 { return min(max(hz-o.Dial, from), to) }
	return within(slices.Min(o.Channels) - hintRange), within(slices.Max(o.Channels) + hintRange)
}

// noise returns the dB of full scale around each channel, or else around the middle of the search.
func (r *Receiver) noise() (levels []float64) {
	const floor = -150 // dB, for silence
	from, to := r.options.span()
	centres := []float64{r.options.Dial + (from+to)/2}
	if r.options.selective() {
		centres = r.options.Channels
	}
	for _, hz := range centres {
		levels = append(levels, math.Round(max(10*math.Log10(r.band.Noise(hz-r.options.Dial)), floor)))
	}
	return levels
}

// noteSNR measures a signal in the spectrum. The demodulator's own figure stops rising at about +2 dB,
// where the keying's own distortion passes for noise, and antennas cannot be compared by that.
func (r *Receiver) noteSNR(c *decoder) {
	now := second(c.readTo)
	if !r.options.tuned() || !c.active() || now == c.measuredTo {
		return
	}
	snr := 10 * math.Log10(r.band.SNR(c.centre(), r.options.Shift))
	for at := max(c.measuredTo+1, now-historyTime+1); at <= now; at++ {
		c.at(float64(at)).spectralSNR = snr
	}
	c.measuredTo = now
}

// snrAt returns the better figure for a character.
func (c *decoder) snrAt(at, demodulated float64) float64 {
	const saturating = -3 // dB
	if demodulated < saturating || !c.options.tuned() || second(at) > c.measuredTo {
		return demodulated
	}
	return max(demodulated, c.at(at).spectralSNR)
}

// describeStray points out a signal beside the channels, if it is keyed as radiotelex. Otherwise it returns "".
func (w *watch) describeStray(options *ReceiverOptions) string {
	keyings := commonest(w.keyings, 1)
	stray := slices.IndexFunc(keyings, func(s sighted) bool { return !options.wants(s.Centre) && s.Baud == modem.Baud })
	if stray < 0 || w.idling != nil {
		return ""
	}
	return fmt.Sprintf("a 100 Bd signal near %.0f Hz is on none of the frequencies that are set: add its frequency, or set the correction if the receiver is off tune",
		options.Dial+keyings[stray].Centre)
}

// describeOffset points out a signal that is read so far from its channel that it could be taken for a neighbour's. Otherwise it returns "".
func (o *ReceiverOptions) describeOffset(centres []float64) string {
	const notable = 150 // Hz: well short of the 250 at which HF channels meet
	for _, hz := range centres {
		if channel, distance := o.nearestChannel(hz); o.selective() && distance > notable {
			return fmt.Sprintf("a signal is being read %.0f Hz from %s: if it is on that channel, the receiver is off tune, and a dongle needs its correction set", distance, hertz.KHz(channel))
		}
	}
	return ""
}

func listChannels(channels []float64) string {
	var words []string
	for _, hz := range channels {
		words = append(words, hertz.Kilo(hz))
	}
	return strings.Join(words, " or ") + " kHz"
}

func (r *Receiver) wanted(candidates []modem.Candidate) []modem.Candidate {
	return slices.DeleteFunc(candidates, func(c modem.Candidate) bool { return !r.options.wants(c.Centre) })
}
