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
		Short: "Run a simulated radio channel, to practise with no radio",
		Long: `Run a simulated HF (short-wave) radio channel, so that you can practise with no radio. Each
station that joins the channel hears the others through noise, and through any fading, mistuning
or delay that you ask for. Nothing is transmitted.

A command joins the channel with --audio pcm:HOST:PORT. Every station must use the same --rate as
the channel. The channel runs until you press Ctrl-C.`,
		Example: `  # Run each of these in a terminal of its own
  sitorgate air --fading moderate
  sitorgate answer --id W1AW --audio pcm:` + air.DefaultAddress + `
  sitorgate call W1AW --id G3PLX --audio pcm:` + air.DefaultAddress,
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			listener, err := new(net.ListenConfig).Listen(command.Context(), "tcp", address)
			if err != nil {
				return fmt.Errorf("cannot start the simulated channel (%w): give --listen a free HOST:PORT of this computer", err)
			}
			fmt.Fprintf(os.Stderr, "Stations join with --audio pcm:%s --rate %d\n", listener.Addr(), options.Path.Rate)
			options.Path.Delay, options.Path.Seed = delay.Seconds(), cmp.Or(options.Path.Seed, rand.Uint64())
			air.Serve(command.Context(), listener, options)
			return nil
		},
	}
	flags := command.Flags()
	flags.StringVar(&address, "listen", air.DefaultAddress, "`HOST:PORT` the address at which stations join the channel")
	flags.Uint64Var(&options.Path.Seed, "seed", 0, "`NUMBER` makes the noise and fading repeatable: the same number gives the same channel (by default they are random)")
	parsedFlag(flags, &options.Path.Rate, "rate", "`HZ` the sample rate that every station uses (default 48000)", number(modem.CheckRate))
	parsedFlag(flags, &options.Path.SNR, "snr", "`DB` the signal-to-noise ratio, measured in a bandwidth of 2500 Hz (default 10)", within(-40, 100))
	parsedFlag(flags, &options.Path.Fading, "fading", "`KIND` the fading conditions: none, good, moderate or poor (default none)", channel.ParseFading)
	parsedFlag(flags, &options.Path.Offset, "offset", "`HZ` how far off tune the stations hear each other (default 0)", within(-1000, 1000))
	parsedFlag(flags, &delay, "delay", "`TIME` extra delay each way, such as 20ms, on top of the channel's own 10ms", config.Delay)
	parsedFlag(flags, &options.Speed, "speed", "`FACTOR` how many times faster than real time to run once two stations have joined; 0 means as fast as possible (default 1)", within(0, 1000))
	parsedFlag(flags, &options.Blackout, "blackout", "`TIME` cut the signal off once for this long, such as 20s", config.Duration)
	parsedFlag(flags, &options.BlackoutAt, "blackout-at", "`TIME` how long after the second station joins the blackout starts, such as 30s", config.Duration)
	return command
}
