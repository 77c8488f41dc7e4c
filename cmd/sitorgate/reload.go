package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/cmd/internal/reloads"
	"github.com/sitorgate/sitorgate/core/station"
)

func reloadCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "reload",
		Short: "Have a running station read its config again",
		Long: "Have a running station read its config, scripts and plugins again, as SIGHUP does.\n" +
			"It waits for the outcome, and fails if the reload does.",
		Args: arguments(0, 0),
	}
	path := configFlag(command.Flags())
	command.RunE = func(command *cobra.Command, _ []string) error {
		folder, err := config.DataFolder(*path)
		if err != nil {
			return err
		}
		outcome, err := reloads.Ask(command.Context(), folder)
		if err != nil {
			return err
		}
		if len(outcome.Waiting) > 0 {
			fmt.Fprintf(os.Stderr, "Some changes wait for a restart: %s.\n", strings.Join(outcome.Waiting, "; "))
		}
		if outcome.Fault != "" {
			return errors.New(printout.Harmless(outcome.Fault))
		}
		fmt.Fprintln(os.Stderr, "The station has reloaded its config.")
		return nil
	}
	return command
}

// serveReloads reloads a station for each SIGHUP and each `sitorgate reload`, until ctx ends.
func serveReloads(ctx context.Context, s *station.Station, file *config.File, hangUps <-chan os.Signal) {
	go func() {
		for range hangUps {
			reload(s, file)
		}
	}()
	reloads.Serve(ctx, file.Data, func() reloads.Outcome { return reload(s, file) })
}

func reload(s *station.Station, file *config.File) reloads.Outcome {
	fresh, waiting, err := file.Reload()
	if err == nil {
		err = s.Reload(fresh)
	}
	if len(waiting) > 0 {
		s.Log().Warn("some changes wait for a restart", "to", strings.Join(waiting, "; "))
	}
	if err != nil {
		s.Log().Error("the reload failed", "error", err)
		return reloads.Outcome{Waiting: waiting, Fault: err.Error()}
	}
	s.Log().Info("config reloaded")
	return reloads.Outcome{Waiting: waiting}
}
