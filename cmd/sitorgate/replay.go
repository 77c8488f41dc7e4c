package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/core/store"
)

func replayCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "replay NUMBER...",
		Short: "Show stored messages to the hooks and routes again",
		Long: "Show stored messages to the hooks and routes again, as after mending a script.\n" +
			"Each starts as it was received. What was already sent or submitted for it is not doubled.",
		Args: arguments(1, math.MaxInt),
	}
	path := configFlag(command.Flags())
	command.RunE = func(_ *cobra.Command, args []string) error {
		return withStore(*path, func(records *store.Store) error {
			for _, text := range args {
				id, _ := strconv.ParseInt(strings.TrimPrefix(text, "#"), 10, 64)
				if err := records.Replay(id); err != nil {
					return fmt.Errorf("message %s: %w; `sitorgate messages` shows their numbers", text, err)
				}
				fmt.Fprintf(os.Stderr, "Message %d will be handled again, now or when the station next runs.\n", id)
			}
			return nil
		})
	}
	return command
}
