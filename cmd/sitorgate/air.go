package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/air"
	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/channel"
)

func airCommand() *cobra.Command {
	options := air.Options{
		Path:  channel.Options{Rate: audio.DefaultRate, Level: modem.DefaultLevel, SNR: 10},
		Speed: 1, Status: os.Stderr,
	}
	var address string
	var delay time.Duration
	command := &cobra.Command{
		Use:   "air",
		Short: "Join stations through a simulated HF channel",
		Long:  "Join stations through a simulated HF channel, to practise with no radio. All must use one --rate.",
		Example: "  sitorgate air --fading moderate\n" +
			"  sitorgate answer --id W1AW --audio pcm:" + air.DefaultAddress + "\n" +
			"  sitorgate call W1AW --id G3PLX --audio pcm:" + air.DefaultAddress,
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			listener, err := new(net.ListenConfig).Listen(command.Context(), "tcp", address)
			if err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "Stations join with --audio pcm:%s --rate %d\n", listener.Addr(), options.Path.Rate)
			options.Path.Delay, options.Path.Seed = delay.Seconds(), cmp.Or(options.Path.Seed, rand.Uint64())
			air.Serve(command.Context(), listener, options)
			return nil
		},
	}
	flags := command.Flags()
	flags.StringVar(&address, "listen", air.DefaultAddress, "`HOST:PORT` to listen on")
	flags.Uint64Var(&options.Path.Seed, "seed", 0, "a `NUMBER` that fixes the noise and fading")
	parsedFlag(flags, &options.Path.Rate, "rate", "the stations' sample rate, in `HZ` (default 48000)", number(modem.CheckRate))
	parsedFlag(flags, &options.Path.SNR, "snr", "signal-to-noise ratio in 2500 Hz, in `DB` (default 10)", within(-40, 100))
	parsedFlag(flags, &options.Path.Fading, "fading", "`KIND`: none, good, moderate or poor (default none)", channel.ParseFading)
	parsedFlag(flags, &options.Path.Offset, "offset", "mistuning, in `HZ`", within(-1000, 1000))
	parsedFlag(flags, &delay, "delay", "`TIME` added to the path's own 10ms each way", config.Delay)
	parsedFlag(flags, &options.Speed, "speed", "`MULTIPLE` of real time; 0 is as fast as the stations go (default 1)", within(0, 1000))
	parsedFlag(flags, &options.Blackout, "blackout", "lose the signal once, for this `TIME`", config.Duration)
	parsedFlag(flags, &options.BlackoutAt, "blackout-at", "`TIME` from when two stations are there to the blackout", config.Duration)
	return command
}
