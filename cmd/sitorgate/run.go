package main

import (
	"errors"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/station"
)

func runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run",
		Short: "Run a station",
		Long: "Run the station that a config file describes, until interrupted. If every radio is a\n" +
			"recording, it ends once they are read and each delivery has been tried.",
		Args: arguments(0, 0),
	}
	path := configFlag(command.Flags())
	command.RunE = func(command *cobra.Command, _ []string) error {
		settings, notes, err := config.Load(*path)
		if err != nil {
			return err
		}
		settings.Log = printout.NewLog(os.Stderr, slog.LevelInfo)
		for _, note := range notes {
			settings.Log.Warn(note)
		}
		s, err := station.Open(settings)
		if err != nil {
			return err
		}
		return errors.Join(s.Run(command.Context()), s.Close())
	}
	return command
}
