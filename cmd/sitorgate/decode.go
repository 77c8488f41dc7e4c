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
	"github.com/sitorgate/sitorgate/core"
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
		Long: "Print the text in a recording: WAV, FLAC, MP3, SigMF or, if ffmpeg is installed, any format that it reads.\n" +
			"With - it reads standard input, which is raw signed 16-bit mono if it has no header and --rate is given.\n" +
			"It finds the signal by itself, on either channel, and tells IQ from stereo.\n" +
			"With no --alphabet, it also recognises a broadcast in Cyrillic.",
		Example: "  sitorgate decode navtex.wav\n  arecord -f S16_LE -r 48000 | sitorgate decode -\n" +
			"  rtl_sdr -f 504000 -s 1024000 - | sitorgate decode --iq u8 --rate 1024000 --frequency 504000 -",
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			spec := audio.Spec{Kind: audio.File, Target: args[0]}
			if args[0] == "-" {
				spec = audio.Spec{Kind: audio.Stdin}
			}
			if err := checkDecodeFlags(input, signal.centre, all); err != nil {
				return err
			}
			options.Alphabet, options.Sideband = signal.alphabet, signal.sideband
			options.RecogniseCyrillic = !command.Flags().Changed("alphabet")
			listening := radio.ReceiverOptions{Centre: signal.centre, Shift: signal.shift, ModeA: true, FEC: options, All: all, Dial: dial}
			return decode(command.Context(), spec, input, listening, printout.NewDecode(os.Stdout, os.Stderr, asJSON))
		},
	}
	flags := command.Flags()
	signal.add(flags, "is to find it", "is to find it")
	idsFlag(flags, &options.IDs, "print selective broadcasts to this `ID`; may be repeated")
	parsedFlag(flags, &input.Rate, "rate", "sample rate of raw audio or IQ, in `HZ`", number(modem.CheckIQRate))
	flags.BoolVar(&all, "all", false, "print every signal at once, each line labelled with its frequency")
	parsedFlag(flags, &input.IQ, "iq", "the input is IQ from an SDR, in this `FORM`: wav, u8, s16 or f32; implies --all", audio.ParseIQ)
	parsedFlag(flags, &dial, "frequency", "radio frequency at the middle of the IQ, in `HZ`", within(0, 1e10))
	parsedFlag(flags, &input.Channel, "channel", "`CHANNEL` of stereo audio: left, right or mix (default is that with the signal)", audio.ParseChannel)
	parsedFlag(flags, &options.ErrorCharacter, "error-character", "`CHARACTER` for one that was mutilated (default *)", fec.ParseErrorCharacter)
	flags.BoolVar(&options.Monitor, "monitor", false, "print selective broadcasts to any station")
	flags.BoolVar(&options.Strict, "strict", false, "receive by the letter of M.625: hard decisions, and no joining in mid-message")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object for each message")
	return command
}

func checkDecodeFlags(input audio.Options, centre float64, all bool) error {
	switch {
	case centre != 0 && (all || input.IQ != ""):
		return errors.New("--centre picks one signal, and --all and --iq print every one: leave one out")
	case input.Rate != 0:
		input.ReceiveOnly = true
		return input.CheckRate(input.Rate)
	}
	return nil
}

// openInput gives up when ctx ends, since the opening may wait for a signal. The port is then nil.
func openInput(ctx context.Context, spec audio.Spec, input audio.Options) (audio.Port, error) {
	var port audio.Port
	opened := make(chan error, 1)
	go func() {
		var err error
		port, err = audio.Open(spec, input)
		opened <- err
	}()
	select {
	case err := <-opened:
		return port, err
	case <-ctx.Done():
		return nil, nil
	}
}

// lowestDial is in Hz. A lower frequency is below every radio band, and was meant as kHz.
const lowestDial = 10_000

func decode(ctx context.Context, spec audio.Spec, input audio.Options, listening radio.ReceiverOptions, out *printout.Decode) error {
	if input.Channel == 0 {
		input.Judge = &onair.Stereo{Receiver: listening}
	}
	port, err := openInput(ctx, spec, input)
	if port == nil {
		return err
	}
	defer port.Close()
	var found audio.Findings
	if examined, ok := port.(audio.Examined); ok {
		found = examined.Findings()
	}
	switch {
	case listening.Dial != 0 && !found.IQ:
		return errors.New("--frequency is for IQ: add --iq, or use --centre for an audio frequency")
	case listening.Dial != 0 && listening.Dial < lowestDial:
		return fmt.Errorf("--frequency is in Hz: for %g kHz, write %.0f", listening.Dial, 1000*listening.Dial)
	case listening.Centre != 0 && found.IQ:
		return errors.New("--centre picks one signal in audio, and this is IQ, in which every one is printed: leave it out")
	}
	for _, remark := range onair.Remarks(found, input) {
		fmt.Fprintf(os.Stderr, "Note: %s.\n", remark)
	}
	listening.Rate, listening.IQ, listening.Dial = port.Rate(), found.IQ, cmp.Or(listening.Dial, found.Frequency)
	return printAll(ctx, port, found, radio.NewReceiver(listening), out)
}

func printAll(ctx context.Context, port audio.Port, found audio.Findings, receiver *radio.Receiver, out *printout.Decode) error {
	const progressEvery = 250 * time.Millisecond
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	sized, hasSize := port.(audio.Sized)
	showProgress := hasSize && term.IsTerminal(int(os.Stderr.Fd()))
	show := func(events []core.Event) error {
		for i := range events {
			events[i].At += found.Skipped
		}
		return out.Print(events)
	}
	var writeErr error
	seconds, lastShown := found.Skipped, time.Now()
	readErr := port.Run(ctx, func(in, _ []float32) {
		if writeErr = show(receiver.Process(in)); writeErr != nil {
			stop()
		}
		seconds += found.Seconds(len(in), port.Rate())
		if showProgress && time.Since(lastShown) > progressEvery {
			out.Progress(seconds, sized.FractionRead())
			lastShown = time.Now()
		}
	})
	writeErr = cmp.Or(writeErr, show(receiver.Flush()))
	out.ClearProgress()
	if !out.Printed() && readErr == nil {
		fmt.Fprintln(os.Stderr, "Nothing was decoded:", onair.Diagnose(port, receiver))
	} else if missed := receiver.Unprinted(); missed != "" {
		fmt.Fprintf(os.Stderr, "Note: %s.\n", missed)
	}
	return errors.Join(readErr, writeErr)
}
