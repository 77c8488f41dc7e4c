package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

func decodeCommand() *cobra.Command {
	var signal signalFlags
	var input audio.Options
	var options fec.Options
	var asJSON, all bool
	var dial float64
	command := &cobra.Command{
		Use:   "decode FILE|-",
		Short: "Print the text in a recording or an audio stream",
		Long: "Print the text in a WAV, FLAC or MP3 recording. With - it reads standard input: a WAV stream,\n" +
			"or raw signed 16-bit mono if --rate is given. It finds the signal by itself.",
		Example: "  sitorgate decode navtex.wav\n  arecord -f S16_LE -r 48000 | sitorgate decode -\n" +
			"  rtl_sdr -f 504000 -s 1024000 - | sitorgate decode --iq u8 --rate 1024000 --frequency 504000 -",
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			spec := audio.Spec{Kind: audio.File, Target: args[0]}
			if args[0] == "-" {
				spec = audio.Spec{Kind: audio.Stdin}
			}
			if err := checkDecodeFlags(input, signal.centre, dial, all); err != nil {
				return err
			}
			port, err := audio.Open(spec, input)
			if err != nil {
				return err
			}
			defer port.Close()
			options.Alphabet, options.Sideband = signal.alphabet, signal.sideband
			receiver := radio.NewReceiver(radio.ReceiverOptions{
				Rate: port.Rate(), Centre: signal.centre, Shift: signal.shift, ModeA: true, FEC: options,
				All: all, IQ: input.IQ != "", Dial: dial,
			})
			return decode(command.Context(), port, input, receiver, printout.NewDecode(os.Stdout, os.Stderr, asJSON))
		},
	}
	flags := command.Flags()
	signal.add(flags, "is to find it", "is to find it")
	idsFlag(flags, &options.IDs, "print selective broadcasts to this `ID`; may be repeated")
	parsedFlag(flags, &input.Rate, "rate", "sample rate of raw audio or IQ, in `HZ`", number(modem.CheckIQRate))
	flags.BoolVar(&all, "all", false, "print every signal at once, each line labelled with its frequency")
	parsedFlag(flags, &input.IQ, "iq", "the input is IQ from an SDR, in this `FORM`: wav, u8, s16 or f32; implies --all", audio.ParseIQ)
	parsedFlag(flags, &dial, "frequency", "radio frequency at the middle of the IQ, in `HZ`", within(0, 1e10))
	parsedFlag(flags, &input.Channel, "channel", "`CHANNEL` of stereo audio: left, right or mix (default left)", audio.ParseChannel)
	parsedFlag(flags, &options.ErrorCharacter, "error-character", "`CHARACTER` for one that was mutilated (default *)", fec.ParseErrorCharacter)
	flags.BoolVar(&options.Monitor, "monitor", false, "print selective broadcasts to any station")
	flags.BoolVar(&options.Strict, "strict", false, "receive by the letter of M.625: hard decisions, and no joining in mid-message")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object for each message")
	return command
}

func checkDecodeFlags(input audio.Options, centre, dial float64, all bool) error {
	switch {
	case centre != 0 && (all || input.IQ != ""):
		return errors.New("--centre picks one signal, and --all and --iq print every one: leave one out")
	case dial != 0 && input.IQ == "":
		return errors.New("--frequency is for IQ: add --iq, or use --centre for an audio frequency")
	case dial != 0 && dial < 10_000:
		return fmt.Errorf("--frequency is in Hz: for %g kHz, write %.0f", dial, 1000*dial)
	case input.Rate != 0:
		return input.CheckRate(input.Rate)
	}
	return nil
}

func decode(ctx context.Context, port audio.Port, input audio.Options, receiver *radio.Receiver, out *printout.Decode) error {
	const progressEvery = 250 * time.Millisecond
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	sized, hasSize := port.(audio.Sized)
	showProgress := hasSize && term.IsTerminal(int(os.Stderr.Fd()))
	var writeErr error
	seconds, lastShown := 0.0, time.Now()
	readErr := port.Run(ctx, func(in, _ []float32) {
		if writeErr = out.Print(receiver.Process(in)); writeErr != nil {
			stop()
		}
		if seconds += input.Seconds(len(in), port.Rate()); showProgress && time.Since(lastShown) > progressEvery {
			out.Progress(seconds, sized.FractionRead())
			lastShown = time.Now()
		}
	})
	writeErr = cmp.Or(writeErr, out.Print(receiver.Flush()))
	out.ClearProgress()
	if !out.Printed() && readErr == nil {
		fmt.Fprintln(os.Stderr, "Nothing was decoded:", onair.Diagnose(port, receiver))
	}
	return errors.Join(readErr, writeErr)
}
