package main

import (
	"errors"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
)

func logCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "log",
		Short: "Show a station's log",
		Long: `Show the newest entries of the log that a station keeps in its store. The log records every link
(a two-way contact with another station), and is the first place to look when something goes
wrong. The station need not be running.`,
		Example: `  sitorgate log
  sitorgate log --last 20 -c /etc/sitorgate/station.toml`,
		Args: arguments(0, 0),
	}
	path := configFlag(command.Flags())
	asJSON := command.Flags().Bool("json", false, "print one JSON object for each entry")
	last := command.Flags().Uint("last", 100, "`COUNT` how many of the newest entries to show")
	command.RunE = func(command *cobra.Command, _ []string) error {
		return withStore(*path, func(records *store.Store) error {
			entries, err := records.Log(int(*last))
			lines := printout.NewLog(os.Stdout, slog.LevelDebug).Handler()
			for _, entry := range entries {
				if *asJSON {
					err = errors.Join(err, printout.NewJSONLines(os.Stdout).Encode(entry))
				} else {
					err = errors.Join(err, lines.Handle(command.Context(), station.Record(entry)))
				}
			}
			return err
		})
	}
	return command
}
