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
		Short: "Make a running station read its config file again",
		Long: `Make a running station read its config file, scripts and plugins again, without interrupting
reception or a link. Sending the station the signal SIGHUP has the same effect, but this command
also waits for the outcome. The exit status is 1 if the reload fails.

A config file with a mistake in it changes nothing. Some changes, such as those to a radio, take
effect only when the station is restarted, and the command lists them.

Run the command as a user who may write to the station's data folder.`,
		Example: `  sitorgate reload
  sudo -u sitorgate sitorgate reload -c /etc/sitorgate/station.toml`,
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
		var waiting string
		if len(outcome.Waiting) > 0 {
			waiting = "Some changes wait for a restart: " + strings.Join(outcome.Waiting, "; ") + ".\n"
		}
		if outcome.Fault != "" {
			fmt.Fprint(os.Stderr, waiting)
			return errors.New(printout.Harmless(outcome.Fault))
		}
		fmt.Fprintln(os.Stderr, "The station has reloaded its config.")
		if ships, err := config.Register(*path); err == nil {
			for _, remark := range strandedMail(folder, ships) {
				fmt.Fprintln(os.Stderr, "Note: "+printout.Harmless(remark))
			}
		}
		fmt.Fprint(os.Stderr, waiting)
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
