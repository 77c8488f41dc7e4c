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
		Long: `Print the radiotelex text in a recording or a live signal. This command reads broadcasts in FEC
(forward error correction), such as NAVTEX, and overhears two-way links in ARQ (automatic repeat
request). It never transmits, and it stores nothing.

FILE may be WAV, FLAC, MP3 or SigMF, or any format that ffmpeg reads if ffmpeg is installed. A
dash (-) means standard input. For audio with no header, give --rate, and the audio is read as
signed 16-bit mono.

You rarely need a flag. The decoder finds the signal in either stereo channel, and recognises IQ,
the raw two-channel output of an SDR (software-defined radio). Unless you give --alphabet, it also
recognises a broadcast in Cyrillic.

SOURCE is one of these live sources, which is read until you press Ctrl-C:` + "\n\n" + sourcesHelp,
		Example: `  # Decode a recording
  sitorgate decode navtex.wav

  # Decode audio from another program
  arecord -f S16_LE -r 48000 | sitorgate decode -

  # Tune an RTL-SDR dongle to 4209.5 kHz
  sitorgate decode --frequencies 4209500 rtl_tcp:127.0.0.1:1234`,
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
		return errors.New("--frequency is for IQ from an SDR, and this input was read as audio: add --iq if it is IQ, or use --centre for an audio frequency")
	case listening.Centre != 0 && found.IQ:
		return errors.New("--centre picks one signal in audio, but this input is IQ, in which every signal is printed: leave --centre out")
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
