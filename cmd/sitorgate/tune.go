package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/tune"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/fifo"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

const bothTones = "both"

func tuneCommand() *cobra.Command {
	var flags radioFlags
	var tone string
	var loop bool
	seconds := 10.0
	command := &cobra.Command{
		Use:   "tune",
		Short: "Set up a radio: show the input level, send a test tone or measure the latency",
		Long: `Set up the audio between the computer and a radio. The command does one of three jobs. It
takes the radio from its flags, and does not read station.toml.

By default, it shows the input level once a second, and the frequency of any signal that it hears.
Aim for peaks between -30 and -6 dB. It does not transmit.

With --tone, it keys the transmitter and sends a test tone, so that you can choose --level. Set
the level a little below the point at which the radio's ALC (automatic level control) starts to
act.

With --loop, it transmits one short burst and measures the latency, which is the time that the
burst takes to come back. First connect the sound card's output to its input, or turn on the
radio's monitor. The command prints a line for your config file, and says whether the radio is
fast enough for two-way links in ARQ (automatic repeat request).`,
		Example: `  sitorgate tune --audio card:USB
  sitorgate tune --tone --level 0.3 --audio card:USB --ptt rts:/dev/ttyUSB0
  sitorgate tune --loop --audio card:USB`,
		Args: func(command *cobra.Command, args []string) error {
			// A flag whose value may be left out takes one only after =, so that of `--tone b` arrives here.
			if tone == bothTones && len(args) == 1 {
				tone = args[0]
				return nil
			}
			return arguments(0, 0)(command, args)
		},
		RunE: func(command *cobra.Command, _ []string) error {
			if (loop || tone != "") && flags.Audio.Kind == audio.Card && !command.Flags().Changed("ptt") {
				fmt.Fprintln(os.Stderr, `There is no --ptt, so the audio alone must key the radio (VOX). For that, a station's config needs ptt = "vox".`)
			}
			switch ctx := command.Context(); {
			case loop:
				return measureLatency(ctx, &flags)
			case tone != "":
				return sendTone(ctx, &flags, tone, seconds)
			default:
				return showLevel(ctx, &flags, int(seconds))
			}
		},
	}
	flags.add(command.Flags())
	command.Flags().StringVar(&tone, "tone", "", "`TONE` transmit the two tones in turn, or with --tone=b or --tone=y only the one that the standard calls B or Y")
	command.Flags().Lookup("tone").NoOptDefVal = bothTones
	command.Flags().BoolVar(&loop, "loop", false, "measure the sound card's latency, from output back to input")
	parsedFlag(command.Flags(), &seconds, "seconds", "`SECONDS` how long to show the level or send the tone (default 10)", within(1, 600))
	exclusive(command, "tone", "loop")
	return command
}

func showLevel(ctx context.Context, flags *radioFlags, seconds int) error {
	flags.PTT = ptt.Spec{}
	radio, err := flags.open(ctx)
	if err != nil {
		return err
	}
	const mostUnprinted = 3600 // an hour's
	meter, readings := tune.NewMeter(radio.Rate(), flags.signal.shift), fifo.New[string](mostUnprinted)
	handlers := onair.Handlers{Audio: func(in, _ []float32) {
		if reading := meter.Process(in); reading != "" && seconds > 0 {
			readings.Push(reading)
			if seconds--; seconds == 0 {
				readings.Close()
			}
		}
	}}
	return operate(ctx, radio, handlers, func(ctx context.Context) error {
		context.AfterFunc(ctx, readings.Close)
		for reading := range readings.All {
			fmt.Println(reading)
			if dropped := readings.TakeDropped(); dropped > 0 {
				fmt.Fprintf(os.Stderr, "%d readings were dropped while the output was not being read.\n", dropped)
			}
		}
		return audioFailure(ctx)
	})
}

// audioFailure returns why the audio stopped, unless it just ended or was interrupted.
func audioFailure(ctx context.Context) error {
	if cause := context.Cause(ctx); !errors.Is(cause, errAudioEnded) && !errors.Is(cause, context.Canceled) {
		return cause
	}
	return nil
}

func sendTone(ctx context.Context, flags *radioFlags, kind string, seconds float64) error {
	elements, err := tune.Tone(kind, seconds)
	if err != nil {
		return err
	}
	radio, err := flags.open(ctx)
	if err != nil {
		return err
	}
	return operate(ctx, radio, onair.Handlers{}, func(ctx context.Context) error {
		fmt.Fprintf(os.Stderr, "Sending on %s for %g s once the channel is clear. Set --level a little below the point at which the rig's ALC (automatic level control) starts to act.\n", flags.Audio, seconds)
		return radio.Transmit(ctx, elements)
	})
}

func measureLatency(ctx context.Context, flags *radioFlags) error {
	radio, err := flags.open(ctx)
	if err != nil {
		return err
	}
	probe := tune.NewProbe(radio.Rate(), flags.signal.tones())
	err = operate(ctx, radio, onair.Handlers{Audio: probe.Process}, func(ctx context.Context) error {
		if err := radio.Transmit(ctx, probe.Elements); err != nil {
			return err
		}
		pause.For(ctx, time.Second) // for it to come back
		return nil
	})
	if err != nil {
		return err
	}
	milliseconds, err := probe.Latency()
	if err != nil {
		return err
	}
	fmt.Printf("latency = \"%dms\"\n", milliseconds)
	fmt.Fprintln(os.Stderr, tune.Verdict(radio.Slack(time.Duration(milliseconds)*time.Millisecond)))
	return nil
}
