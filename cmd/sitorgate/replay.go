package main

import (
	"fmt"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/core/store"
)

func replayCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "replay NUMBER...",
		Short: "Pass stored messages through the hooks and routes again",
		Long: `Pass stored messages through the station's hooks and routes again, for example after you have
fixed a script. Hooks are the functions of scripts and plugins that see each message, and routes
are the rules in the config file that forward messages.

Each message starts again as it was first received. Anything that was already sent or submitted
for the message is not sent a second time. If the station is not running, it handles the messages
when it next starts.

To find the number of a message, run "sitorgate messages".`,
		Example: "  sitorgate replay 41 42",
		Args:    arguments(1, math.MaxInt),
	}
	path := configFlag(command.Flags())
	command.RunE = func(_ *cobra.Command, args []string) error {
		return withStore(*path, func(records *store.Store) error {
			return forEachNumber(args, func(id int64) error {
				if err := records.Replay(id); err != nil {
					return err
				}
				fmt.Fprintf(os.Stderr, "Message %d will be handled again, now or when the station next runs.\n", id)
				return nil
			})
		})
	}
	return command
}
