package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

func encodeCommand() *cobra.Command {
	const silence = 0.25 // seconds at each end
	var signal signalFlags
	var broadcast broadcastFlags
	var output string
	rate, level := audio.DefaultRate, modem.DefaultLevel
	command := &cobra.Command{
		Use:   "encode -o OUT.wav FILE|-",
		Short: "Turn text into a WAV file of a broadcast (FEC)",
		Long: `Turn a text file into the audio of a broadcast in FEC (forward error correction), the one-way mode
that NAVTEX uses, and write that audio as a WAV file. A dash (-) in place of FILE means standard
input. Nothing is transmitted: to put text on the air, use "sitorgate send".

Radiotelex has a small alphabet. A character that it lacks is replaced by a spelling that it has,
such as (AT) for @, and each replacement is reported.`,
		Example: `  # Make a NAVTEX message, then read it back
  echo 'GALE WARNING' | sitorgate encode --navtex EB01 -o gale.wav -
  sitorgate decode gale.wav`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			if output == "" {
				return errors.New("say where the audio goes: -o OUT.wav, or -o - for standard output")
			}
			if kind := strings.ToLower(filepath.Ext(output)); kind == ".mp3" || kind == ".flac" || kind == ".ogg" {
				return fmt.Errorf("only WAV can be written, not %s: give -o a name that ends in .wav", kind)
			}
			if sameFile(args[0], output) {
				return fmt.Errorf("%s is the text to be encoded, and the audio would overwrite it: give -o another name", output)
			}
			if err := broadcast.read(command.Context(), args[0]); err != nil {
				return err
			}
			broadcast.Alphabet = signal.alphabet
			elements, changes := broadcast.Elements()
			printout.Changes(os.Stderr, changes)
			burst := modem.Burst{At: silence, Elements: elements, Tones: signal.tones()}
			transmitter := modem.NewTransmitter(rate, level)
			transmitter.Send(burst)
			seconds := burst.End() + silence
			if output == "-" {
				return audio.WriteWAV(os.Stdout, rate, seconds, transmitter.Fill)
			}
			if err := audio.CreateWAV(output, rate, seconds, transmitter.Fill); err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "Wrote %s: %s of audio\n", output, printout.Clock(seconds))
			return nil
		},
	}
	flags := command.Flags()
	signal.addForSending(flags)
	broadcast.add(flags)
	flags.StringVarP(&output, "output", "o", "", "`FILE` the WAV file to write, or - for standard output (required)")
	parsedFlag(flags, &rate, "rate", "`HZ` the sample rate of the audio (default 48000)", number(modem.CheckRate))
	parsedFlag(flags, &level, "level", "`LEVEL` the peak level of the audio, where 1 is full scale (default 0.5)", number(modem.CheckLevel))
	return command
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
