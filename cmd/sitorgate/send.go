package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/modem"
)

func sendCommand() *cobra.Command {
	var flags radioFlags
	var broadcast broadcastFlags
	command := &cobra.Command{
		Use:   "send FILE|-",
		Short: "Broadcast a text over the radio (FEC)",
		Long: `Transmit a text file as a broadcast in FEC (forward error correction), the one-way mode that any
number of stations can receive. A dash (-) in place of FILE means standard input. The broadcast
starts once the channel is clear.

To write the audio to a file instead of transmitting it, use "sitorgate encode".`,
		Example: `  # Broadcast one line, keying the radio through Hamlib
  echo 'CQ CQ DE N0CALL' | sitorgate send --audio card:USB --ptt rigctld -

  # Practise on the simulated channel of "sitorgate air"
  sitorgate send --audio pcm:127.0.0.1:6250 bulletin.txt`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := broadcast.read(command.Context(), args[0]); err != nil {
				return err
			}
			broadcast.Alphabet = flags.signal.alphabet
			elements, changes := broadcast.Elements()
			printout.Changes(os.Stderr, changes)
			radio, err := flags.open(command.Context())
			if err != nil {
				return err
			}
			return operate(command.Context(), radio, onair.Handlers{}, func(ctx context.Context) error {
				fmt.Fprintf(os.Stderr, "Sending for %s once the channel is clear.\n", printout.Clock(float64(len(elements))/modem.Baud))
				return radio.Transmit(ctx, elements)
			})
		},
	}
	flags.add(command.Flags())
	broadcast.add(command.Flags())
	return command
}
