package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/modem"
)

// parsedFlag adds a flag whose text parse checks and converts.
func parsedFlag[T any](flags *pflag.FlagSet, target *T, name, usage string, parse func(string) (T, error)) {
	flags.Func(name, usage, func(text string) (err error) {
		*target, err = parse(text)
		return err
	})
}

func number[T int | float64](check func(T) error) func(string) (T, error) {
	return func(text string) (T, error) {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || float64(T(value)) != value {
			return 0, fmt.Errorf("%q is not a plain number, such as 1700", text)
		}
		return T(value), check(T(value))
	}
}

func within(least, most float64) func(string) (float64, error) {
	return number(func(value float64) error {
		if value < least || value > most {
			return fmt.Errorf("the number must be from %g to %g", least, most)
		}
		return nil
	})
}

// idsFlag returns the IDs as they were typed too.
func idsFlag(flags *pflag.FlagSet, ids *[]ident.ID, usage string) (typed *[]string) {
	typed = new([]string)
	flags.Func("id", usage, func(text string) error {
		id, err := ident.Parse(text)
		*ids = append(*ids, id)
		*typed = append(*typed, text)
		return err
	})
	return typed
}

// signalFlags say what a signal is like, for sending and receiving alike.
type signalFlags struct {
	centre, shift float64
	sideband      fec.Sideband
	alphabet      code.Alphabet
}

func (s *signalFlags) add(flags *pflag.FlagSet, centreDefault, sidebandDefault string) {
	s.shift = modem.DefaultShift
	parsedFlag(flags, &s.centre, "centre", "`HZ` the audio frequency midway between the two tones ("+centreDefault+")", number(modem.CheckCentre))
	parsedFlag(flags, &s.shift, "shift", "`HZ` the distance between the two tones (default 170)", number(modem.CheckShift))
	parsedFlag(flags, &s.sideband, "sideband", "`SIDE` the sideband that the radio is set to: usb or lsb ("+sidebandDefault+")", fec.ParseSideband)
	parsedFlag(flags, &s.alphabet, "alphabet", "`NAME` the character set: ita2 (international), us (American figures), mtk2 (adds Cyrillic) or aplink (adds lower case); the default is ita2",
		code.ParseAlphabet)
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if name == "center" {
			name = "centre"
		}
		return pflag.NormalizedName(name)
	})
}

func (s *signalFlags) addForSending(flags *pflag.FlagSet) {
	s.centre = modem.DefaultCentre
	s.add(flags, "default 1700", "default usb")
}

func (s *signalFlags) tones() modem.Tones {
	return modem.Tones{Centre: s.centre, Shift: s.shift, Reversed: s.sideband == fec.Lower}
}

func configFlag(flags *pflag.FlagSet) *string {
	return flags.StringP("config", "c", config.DefaultFile, "`FILE` the station's config file")
}

// exclusive refuses two flags together. Cobra's own check says so in words that are hard to follow.
func exclusive(command *cobra.Command, one, other string) {
	checkArguments := command.Args
	command.Args = func(command *cobra.Command, args []string) error {
		if command.Flags().Changed(one) && command.Flags().Changed(other) {
			return fmt.Errorf("--%s and --%s cannot be used together: leave one out", one, other)
		}
		return checkArguments(command, args)
	}
}

// takeDataFolder lets a command that reads what `listen --data` has stored take that flag in place of --config.
func takeDataFolder(flags *pflag.FlagSet) {
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if name == "data" {
			name = "config"
		}
		return pflag.NormalizedName(name)
	})
	flags.Lookup("config").Usage += ", or the data folder of \"sitorgate listen\""
}
