package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// sourcesHelp is part of a command's help.
const sourcesHelp = `  rtl_tcp:HOST:PORT   an RTL-SDR dongle, served by the rtl_tcp program (default 127.0.0.1:1234)
  kiwi:HOST:PORT      a KiwiSDR network receiver (default port 8073)
  udp:HOST:PORT       audio that GQRX or SDR++ sends over UDP (default 127.0.0.1:7355)
  exec:COMMAND        the audio that a command such as sox or ffmpeg writes
  card:NAME           a sound card that "sitorgate devices" lists`

// receiverFlags describe the source and the receiver of a command that only listens.
type receiverFlags struct {
	flags  *pflag.FlagSet
	signal signalFlags
	input  audio.Options
	fec    fec.Options
	all    bool
	dial   float64
	sdr    config.SDR
}

func (r *receiverFlags) add(flags *pflag.FlagSet) {
	r.flags = flags
	r.signal.add(flags, "by default it is detected", "by default it is detected")
	idsFlag(flags, &r.fec.IDs, "`ID` also print selective broadcasts that are addressed to this ID; repeat the flag to give several")
	parsedFlag(flags, &r.input.Rate, "rate", "`HZ` the sample rate of audio or IQ that has no header", number(modem.CheckIQRate))
	flags.BoolVar(&r.all, "all", false, "print every signal in the input at once, and label each line with its frequency")
	parsedFlag(flags, &r.input.IQ, "iq", "`FORMAT` read the input as IQ (an SDR's raw output) in this format: wav, u8, s16 or f32; this turns on --all", audio.ParseIQ)
	parsedFlag(flags, &r.dial, "frequency", "`HZ` the radio frequency at the middle of an IQ input; to choose what to receive, use --frequencies", within(0, 1e10))
	parsedFlag(flags, &r.input.Channel, "channel", "`SIDE` the stereo channel to read: left, right or mix (by default, the one that has the signal)", audio.ParseChannel)
	parsedFlag(flags, &r.fec.ErrorCharacter, "error-character", "`CHAR` what to print in place of a character that arrived too damaged to read (default *)", fec.ParseErrorCharacter)
	flags.BoolVar(&r.fec.Monitor, "monitor", false, "also print selective broadcasts, whichever station they are addressed to")
	flags.BoolVar(&r.fec.Strict, "strict", false, "receive exactly as the standard ITU-R M.625 prescribes, which corrects fewer errors and cannot join a broadcast that has already begun")

	flags.Func("frequencies", "`HZ,...` the radio channels to receive, separated by commas (default 490000,518000 for an RTL-SDR or a KiwiSDR)", r.addFrequencies)
	flags.Func("gain", "`DB` RTL-SDR only: the tuner's gain (by default it is automatic)", func(text string) error {
		gain, err := strconv.ParseFloat(text, 64)
		if r.sdr.Gain = &gain; err != nil {
			return errors.New("give a number of decibels, such as 29.7, or leave the flag out for automatic gain")
		}
		return nil
	})
	flags.IntVar(&r.sdr.Correction, "correction", 0, "`PPM` RTL-SDR only: the frequency error of the dongle's crystal, in parts per million")
	flags.StringVar(&r.sdr.DirectSampling, "direct-sampling", "", "`MODE` RTL-SDR only: q for a V3 dongle, off for a V4, or i for a dongle that is wired to its I input (by default it is chosen to suit the tuner)")
	flags.BoolVar(&r.sdr.BiasTee, "bias-tee", false, "RTL-SDR only: put 4.5 V on the antenna socket, to power an active antenna")
	flags.StringVar(&r.sdr.Password, "password", "", "`TEXT` KiwiSDR only: the receiver's password, or env:NAME to read it from an environment variable")
	flags.StringVar(&r.sdr.PasswordFile, "password-file", "", "`FILE` KiwiSDR only: a file that holds the password")
}

func (r *receiverFlags) addFrequencies(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		hz, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return fmt.Errorf("%q is not a plain number of Hz: write, for example, 490000,518000", text)
		}
		r.sdr.Frequencies = append(r.sdr.Frequencies, hz)
	}
	return nil
}

// parseSource takes anything that names no kind of source for a file. So it does an existing file,
// whatever its name: `decode *` must not run what a stranger has called "exec:...".
func parseSource(text string) (audio.Spec, error) {
	kind, _, _ := strings.Cut(text, ":")
	known := audio.Spec{Kind: audio.Kind(kind)}.Traits() != audio.Traits{}
	if _, err := os.Lstat(text); text != "-" && (err == nil || !known) {
		if err != nil && strings.HasPrefix(text[len(kind):], "://") {
			return audio.Spec{}, errors.New("a web address cannot be read as a source: if this is the address of a KiwiSDR, put kiwi: before it")
		}
		return audio.Spec{Kind: audio.File, Target: text}, nil
	}
	return audio.ParseSpec(text)
}

// radios returns one for each connection that the source needs.
func (r *receiverFlags) radios(source string) ([]station.RadioConfig, error) {
	spec, err := parseSource(source)
	if err != nil {
		return nil, err
	}
	if err := r.check(spec); err != nil {
		return nil, err
	}
	r.fec.Alphabet, r.fec.Sideband = r.signal.alphabet, r.signal.sideband
	r.fec.RecogniseCyrillic = !r.flags.Changed("alphabet")
	receiver := radio.ReceiverOptions{Centre: r.signal.centre, Shift: r.signal.shift, FEC: r.fec, All: r.all, Dial: r.dial}
	var faults []error
	fail := func(key string, err error) {
		if err != nil && key != "audio" {
			err = fmt.Errorf("--%s: %w", strings.ReplaceAll(key, "_", "-"), err)
		}
		faults = append(faults, err)
	}
	if r.sdr.PasswordFile != "" {
		r.sdr.Password, err = config.ReadSecret(r.sdr.PasswordFile)
		fail("password_file", err)
	} else {
		r.sdr.Password, err = config.Secret(r.sdr.Password)
		fail("password", err)
	}
	radios := r.sdr.Tune(station.RadioConfig{Name: string(spec.Kind), Config: onair.Config{Audio: spec, Options: r.input, Receiver: receiver}}, fail)
	return radios, errors.Join(faults...)
}

func (r *receiverFlags) check(spec audio.Spec) error {
	switch input := r.input; {
	case r.signal.centre != 0 && (r.all || input.IQ != ""):
		return errors.New("--centre picks one signal, but --all and --iq print every signal, so they cannot be used with it: leave one out")
	case r.dial != 0 && r.dial < lowestDial:
		return fmt.Errorf("--frequency is in Hz: for %g kHz, write %.0f", r.dial, 1000*r.dial)
	case input.Rate != 0:
		return config.RateCheck(spec, input.IQ)(input.Rate)
	}
	return nil
}

// lowestDial is in Hz. A lower frequency is below every radio band, and was meant as kHz.
const lowestDial = 10_000

func namesOf(radios []station.RadioConfig) (names []string) {
	for _, r := range radios {
		names = append(names, r.Name)
	}
	return names
}
