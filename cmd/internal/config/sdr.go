package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/hertz"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// SDR holds what a [[radio]], or a command's flags, say of a receiver that we tune.
type SDR struct {
	Frequencies    []float64 `toml:"frequencies"`
	Gain           *float64  `toml:"gain"`
	Correction     int       `toml:"correction"`
	DirectSampling string    `toml:"direct_sampling"`
	BiasTee        bool      `toml:"bias_tee"`
	Password       string    `toml:"password"`
	PasswordFile   string    `toml:"password_file"`
}

// The NAVTEX channels of MF, in Hz.
const internationalChannel, nationalChannel = 518_000, 490_000

// A faultReporter takes a key's name, and an error or nil.
type faultReporter func(key string, err error)

// Tune applies the settings to a radio, whose Dial is what the user has given as its frequency. The Password must be the secret itself.
// It returns a radio for each connection that the frequencies need.
func (s SDR) Tune(radio station.RadioConfig, fail faultReporter) []station.RadioConfig {
	traits := radio.Audio.Traits()
	if radio.Audio.Kind == "" || !s.checkFrequencies(fail) {
		return []station.RadioConfig{radio}
	}
	s.checkKind(radio.Audio.Kind, fail)
	radio.Receiver.Channels = s.Frequencies
	if !traits.Tunes {
		s.checkUntuned(radio, fail)
		return []station.RadioConfig{radio}
	}
	if radio.Receiver.Centre != 0 {
		fail("centre", errors.New("the centre is an audio frequency, but this receiver is tuned for you: leave centre out, and use frequencies to name the radio channels in Hz"))
	}
	if radio.Options.Channel != 0 {
		fail("channel", errors.New("the channel is the left or right of stereo audio, which this receiver does not have: leave channel out, and use frequencies to name the radio channels in Hz"))
	}
	dial := radio.Receiver.Dial
	radio.Receiver.Dial = 0 // the port knows
	if dial != 0 {
		fail("frequency", checkFrequency(dial))
	} else if s.Frequencies == nil {
		s.Frequencies = []float64{nationalChannel, internationalChannel}
	}
	if traits.OneChannel && dial != 0 {
		fail("frequency", errors.New("this receiver is tuned for you, so it needs no dial frequency: leave frequency out, and use frequencies (plural) to name the radio channel itself"))
		return []station.RadioConfig{radio}
	}
	if traits.OneChannel {
		return s.connections(radio, fail)
	}
	direct, err := audio.ParseDirectSampling(cmp.Or(s.DirectSampling, "auto"))
	fail("direct_sampling", err)
	radio.Receiver.Channels = s.Frequencies
	radio.Options.SDR = &audio.SDR{Frequencies: s.Frequencies, Middle: dial, Gain: s.Gain, Correction: s.Correction, DirectSampling: direct, BiasTee: s.BiasTee}
	fail("audio", radio.Audio.CheckTuning(radio.Options))
	return []station.RadioConfig{radio}
}

// connections gives a radio for each passband. The later ones connect only while the first is up.
func (s SDR) connections(radio station.RadioConfig, fail faultReporter) (radios []station.RadioConfig) {
	groups := passbands(s.Frequencies)
	for _, channels := range groups {
		one := radio
		if len(groups) > 1 {
			one.Name, one.Source = radio.Name+"-"+hertz.Kilo(channels[0]), radio.Name
		}
		one.Receiver.Channels = channels
		one.Options.SDR = &audio.SDR{Frequencies: channels, Password: s.Password}
		if len(radios) > 0 {
			one.Options.SDR.After = radios[0].Options.SDR
		}
		if err := radio.Audio.CheckTuning(one.Options); err != nil {
			fail(tuningKey(radio), err)
			return []station.RadioConfig{radio}
		}
		radios = append(radios, one)
	}
	return radios
}

// tuningKey is the one to blame for a connection that cannot be tuned.
func tuningKey(radio station.RadioConfig) string {
	if radio.Options.Rate != 0 {
		return "rate"
	}
	return "frequencies"
}

// passbands groups the channels that would otherwise be heard twice. The group with 518 kHz comes first, or else that with the first channel.
func passbands(channels []float64) (groups [][]float64) {
	const overlap = 1000 // Hz: a receiver reads every signal so near to its channel
	sorted, start := slices.Sorted(slices.Values(channels)), 0
	for i := range sorted {
		if i == len(sorted)-1 || sorted[i+1]-sorted[i] > overlap {
			groups, start = append(groups, sorted[start:i+1]), i+1
		}
	}
	foremost := channels[0]
	if slices.Contains(channels, internationalChannel) {
		foremost = internationalChannel
	}
	i := slices.IndexFunc(groups, func(group []float64) bool { return slices.Contains(group, foremost) })
	return slices.Concat(groups[i:i+1], groups[:i], groups[i+1:])
}

func checkFrequency(hz float64) error {
	// Every HF channel in kHz is below the first. The second is past the top of an RTL-SDR.
	const lowest, highest = 100e3, 2e9
	switch {
	case hz > 0 && hz < lowest && 1000*hz >= lowest:
		return fmt.Errorf("frequencies are in Hz: for %g kHz, write %.0f", hz, 1000*hz)
	case hz < lowest || hz > highest || math.IsNaN(hz):
		return fmt.Errorf("%g is not a radio frequency in Hz: give one such as 518000", hz)
	}
	return nil
}

func (s SDR) checkFrequencies(fail faultReporter) bool {
	const most = 8
	var err error
	if s.Frequencies != nil && len(s.Frequencies) == 0 || len(s.Frequencies) > most {
		err = fmt.Errorf("a radio takes from 1 to %d frequencies, such as 490000 and 518000", most)
	}
	for i := 0; i < len(s.Frequencies) && err == nil; i++ {
		if err = checkFrequency(s.Frequencies[i]); slices.Index(s.Frequencies, s.Frequencies[i]) != i && err == nil {
			err = fmt.Errorf("the frequency %.0f is there twice: remove one", s.Frequencies[i])
		}
	}
	fail("frequencies", err)
	return err == nil
}

// checkKind refuses a setting that the source would ignore, or cannot take.
func (s SDR) checkKind(kind audio.Kind, fail faultReporter) {
	const greatestGain, greatestCorrection = 50, 1000 // dB, as of the R820T; ppm
	for _, setting := range []struct {
		key   string
		isSet bool
		kind  audio.Kind
	}{
		{"gain", s.Gain != nil, audio.RTLTCP},
		{"correction", s.Correction != 0, audio.RTLTCP},
		{"direct_sampling", s.DirectSampling != "", audio.RTLTCP},
		{"bias_tee", s.BiasTee, audio.RTLTCP},
		{"password", s.Password != "", audio.Kiwi},
	} {
		if setting.isSet && kind != setting.kind {
			fail(setting.key, fmt.Errorf("this setting is only for a source that starts with \"%s:\", so leave it out", setting.kind))
		}
	}
	if s.Gain != nil && (*s.Gain < 0 || *s.Gain > greatestGain || math.IsNaN(*s.Gain)) {
		fail("gain", fmt.Errorf("the gain is in dB, from 0 to %d: leave it out for automatic gain", greatestGain))
	}
	if s.Correction < -greatestCorrection || s.Correction > greatestCorrection {
		fail("correction", fmt.Errorf("the correction is in parts per million, from %d to %d", -greatestCorrection, greatestCorrection))
	}
}

// checkUntuned is for a source that the user tunes, where the frequencies label audio or choose within IQ.
func (s SDR) checkUntuned(radio station.RadioConfig, fail faultReporter) {
	traits, dial := radio.Audio.Traits(), radio.Receiver.Dial
	reach := float64(min(cmp.Or(radio.Options.Rate/2, modem.IQReach), modem.IQReach))
	isFar := func(hz float64) bool { return math.Abs(hz-dial) > reach }
	switch {
	case radio.Options.IQ != "" && dial == 0 && len(s.Frequencies) > 0:
		fail("frequencies", errors.New("the channels cannot be found in IQ without the frequency of its middle: give that too, as frequency (singular)"))
	case radio.Options.IQ != "" && slices.ContainsFunc(s.Frequencies, isFar):
		fail("frequencies", fmt.Errorf("this IQ is read only within %s of its middle: retune the SDR, or leave out the frequencies that are further away", hertz.KHz(reach)))
	case radio.Options.IQ != "", traits.IQ && !traits.Streams: // a file may turn out to be IQ
	case len(s.Frequencies) > 1:
		fail("frequencies", errors.New("audio holds one channel, and this source is not tuned for you: give only the one frequency that you have tuned the receiver to"))
	case dial != 0 && traits.Streams && radio.Rig == "":
		fail("frequency", errors.New("frequency (singular) is the middle of IQ, and this source is audio: use frequencies (plural) to name its radio channel"))
	}
}
