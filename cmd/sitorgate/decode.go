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
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem/audio"
)

func decodeCommand() *cobra.Command {
	var receiver receiverFlags
	var asJSON bool
	command := &cobra.Command{
		Use:   "decode FILE|-|SOURCE",
		Short: "Print the text in a recording, an audio stream or an SDR's signal",
		Long: "Print the text in a recording: WAV, FLAC, MP3, SigMF or, if ffmpeg is installed, any format that it reads.\n" +
			"With - it reads standard input, which is raw signed 16-bit mono if it has no header and --rate is given.\n" +
			"It finds the signal by itself, on either channel, and tells IQ from stereo.\n" +
			"With no --alphabet, it also recognises a broadcast in Cyrillic.\n\n" +
			"It reads one of these sources until it is interrupted:\n\n" + sourcesHelp,
		Example: "  sitorgate decode navtex.wav\n  arecord -f S16_LE -r 48000 | sitorgate decode -\n" +
			"  sitorgate decode --frequencies 4209500 rtl_tcp:127.0.0.1:1234",
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			radios, err := receiver.radios(args[0])
			if err != nil {
				return err
			}
			first := radios[0]
			if first.Audio.Traits().Reconnects {
				return decodeLive(command.Context(), radios, asJSON)
			}
			first.Receiver.ModeA = true
			return decode(command.Context(), first.Audio, first.Options, first.Receiver, printout.NewDecode(os.Stdout, os.Stderr, asJSON))
		},
	}
	receiver.add(command.Flags())
	command.Flags().BoolVar(&asJSON, "json", false, "print one JSON object for each message")
	return command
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
	case listening.Centre != 0 && found.IQ:
		return errors.New("--centre picks one signal in audio, and this is IQ, in which every one is printed: leave it out")
	}
	for _, remark := range onair.Remarks(found, input) {
		fmt.Fprintf(os.Stderr, "Note: %s.\n", remark)
	}
	listening.Rate, listening.IQ = port.Rate(), found.IQ
	if found.IQ {
		listening.Dial = cmp.Or(listening.Dial, found.Frequency)
	}
	if err := listening.CheckChannels(); err != nil {
		return err
	}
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
