package audio

// How an RTL-SDR dongle is set up for some channels. The facts are those of librtlsdr and of the RTL-SDR Blog's version of it.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/modem"
)

// DirectSampling says whether an RTL-SDR's antenna bypasses the tuner, which reaches down to only 24 MHz.
type DirectSampling string

// The zero DirectSampling chooses by the tuner and the frequency.
const (
	directOff DirectSampling = "off"
	directI   DirectSampling = "i"
	directQ   DirectSampling = "q" // as the V3 is wired
)

// ParseDirectSampling reads auto, off, i or q.
func ParseDirectSampling(name string) (DirectSampling, error) {
	switch mode := DirectSampling(strings.ToLower(name)); mode {
	case "auto":
		return "", nil
	case directOff, directI, directQ:
		return mode, nil
	}
	return "", fmt.Errorf("%q is not a kind of direct sampling: use q for a V3 dongle, off for a V4, i, or auto", name)
}

// rtlRate holds every channel that the receiver can reach, and divides the dongle's 28.8 MHz exactly.
const rtlRate = 240_000

// checkRTLRate matters since the dongle ignores any other rate, and says nothing.
func checkRTLRate(rate int) error {
	if rate > 225_000 && rate <= 300_000 || rate > 900_000 && rate <= 3_200_000 {
		return nil
	}
	return fmt.Errorf("an RTL-SDR cannot sample at %d Hz: leave the rate unset, or use 225001 to 300000 or 900001 to 3200000", rate)
}

const (
	// channelRoom is the Hz that a channel is kept from the edge of the search, from the middle's offset and from another's mirror image.
	channelRoom = 3000
	// channelReach is how far from the middle a channel may be.
	channelReach = modem.IQReach - channelRoom
)

// middle returns the frequency to tune to. Unequal I and Q mirror each signal about it, so
// midway between two channels would let a strong station on one pass for a station on the other.
func (s *SDR) middle() (float64, error) {
	if s == nil || s.Middle == 0 && len(s.Frequencies) == 0 {
		return 0, errUntuned
	}
	if s.Middle != 0 {
		if i := slices.IndexFunc(s.Frequencies, func(hz float64) bool { return math.Abs(hz-s.Middle) > channelReach }); i >= 0 {
			return 0, fmt.Errorf("%s is over %s from the middle of the dongle's band at %s: leave out --frequency, or frequency in the config file, and a middle is chosen for you",
				kilohertz(s.Frequencies[i]), kilohertz(channelReach), kilohertz(s.Middle))
		}
		return s.Middle, nil
	}
	const step = 500 // Hz
	lowest, highest := slices.Min(s.Frequencies), slices.Max(s.Frequencies)
	midway, slack := math.Round((lowest+highest)/2), channelReach-(highest-lowest)/2
	if slack < 0 {
		return 0, fmt.Errorf("one dongle cannot hear both %s and %s, which are over %s apart: leave one out, or add a radio with a dongle of its own",
			kilohertz(lowest), kilohertz(highest), kilohertz(2*channelReach))
	}
	for offset := 0.0; offset <= slack; offset += step {
		if !s.mirrorsAChannel(midway + offset) {
			return midway + offset, nil
		}
	}
	return midway, nil
}

func (s *SDR) mirrorsAChannel(middle float64) bool {
	return slices.ContainsFunc(s.Frequencies, func(channel float64) bool {
		image := 2*middle - channel
		onImage := func(other float64) bool { return math.Abs(other-image) < channelRoom }
		return math.Abs(channel-middle) < channelRoom || slices.ContainsFunc(s.Frequencies, onImage)
	})
}

// An rtlTuner is the chip that the server's greeting names.
type rtlTuner uint32

const (
	unknownTuner rtlTuner = 0
	r828d        rtlTuner = 6 // the V4's, which has an upconverter in front of it
)

func (t rtlTuner) String() string {
	names := []string{"unknown", "E4000", "FC0012", "FC0013", "FC2580", "R820T", "R828D"}
	if t >= rtlTuner(len(names)) {
		t = unknownTuner
	}
	return names[t]
}

// directSampling takes a server with an unknown tuner for another kind of SDR, which tunes where it is told.
func (t rtlTuner) directSampling(middle float64) DirectSampling {
	const lowestTuned = 24e6 // Hz
	if middle >= lowestTuned || t == r828d || t == unknownTuner {
		return directOff
	}
	return directQ
}

// An rtlCommand is five bytes on the wire, big-endian. The server answers none.
type rtlCommand struct {
	Operation uint8
	Value     uint32
}

// Operation 10, offset tuning, is never sent: the Blog's driver takes it to switch the bias tee.
const (
	setFrequency      = 1
	setRate           = 2
	setManualGain     = 3
	setGain           = 4 // in tenths of a dB
	setCorrection     = 5
	setDigitalAGC     = 8
	setDirectSampling = 9
	setBiasTee        = 14
)

// commands set everything, since the server keeps what its last client chose. They come with a description of the result.
func (s *SDR) commands(tuner rtlTuner, middle float64, rate int) (commands []rtlCommand, description string) {
	direct := s.DirectSampling
	if direct == "" {
		direct = tuner.directSampling(middle)
	}
	commands = []rtlCommand{
		{setBiasTee, onOrOff(s.BiasTee)},
		{setRate, uint32(rate)},
		{setCorrection, uint32(int32(s.Correction))},
		{setDirectSampling, uint32(slices.Index([]DirectSampling{directOff, directI, directQ}, direct))},
		{setFrequency, uint32(middle)},
		{setManualGain, onOrOff(s.Gain != nil)},
		// With the tuner bypassed, this is the only gain that there is.
		{setDigitalAGC, onOrOff(direct != directOff)},
	}
	if s.Gain != nil {
		commands = append(commands, rtlCommand{setGain, uint32(int32(math.Round(*s.Gain * 10)))})
	}
	words := []string{fmt.Sprintf("RTL-SDR (%v tuner) at %s", tuner, kilohertz(middle))}
	switch {
	case direct != directOff && s.Gain != nil:
		words = append(words, "direct sampling, in which the gain setting has no effect")
	case direct != directOff:
		words = append(words, "direct sampling")
	case s.Gain != nil:
		words = append(words, fmt.Sprintf("gain %g dB", *s.Gain))
	default:
		words = append(words, "automatic gain")
	}
	if s.Correction != 0 {
		words = append(words, fmt.Sprintf("corrected by %d ppm", s.Correction))
	}
	if s.BiasTee {
		words = append(words, "bias tee on")
	}
	return commands, strings.Join(words, ", ")
}

func onOrOff(on bool) uint32 {
	if on {
		return 1
	}
	return 0
}
