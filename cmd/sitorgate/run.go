package main

import (
	"errors"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/station"
)

// reloadsOnHangUp is the annotation of a command that SIGHUP does not stop.
const reloadsOnHangUp = "reloads"

func runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run",
		Short: "Run a station",
		Long: "Run the station that a config file describes, until interrupted. SIGHUP reloads the config. If\n" +
			"every radio is a recording, it ends once they are read and each delivery has been tried.",
		Args:        arguments(0, 0),
		Annotations: map[string]string{reloadsOnHangUp: "yes"},
	}
	path := configFlag(command.Flags())
	command.RunE = func(command *cobra.Command, _ []string) error {
		hangUps := make(chan os.Signal, 1)
		signal.Notify(hangUps, syscall.SIGHUP)
		// A log whose reader has gone must not stop the station.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
		file, err := config.Load(*path)
		if err != nil {
			return err
		}
		file.Log = printout.NewLog(os.Stderr, slog.LevelInfo)
		s, err := station.Open(file.Config)
		if err != nil {
			return err
		}
		if file.Note != "" {
			s.Log().Warn(file.Note)
		}
		go func() {
			for range hangUps {
				reload(s, file)
			}
		}()
		return errors.Join(s.Run(command.Context()), s.Close())
	}
	return command
}

func reload(s *station.Station, file *config.File) {
	fresh, waiting, err := file.Reload()
	if err == nil {
		err = s.Reload(fresh)
	}
	if len(waiting) > 0 {
		s.Log().Warn("some changes wait for a restart", "to", strings.Join(waiting, "; "))
	}
	if err != nil {
		s.Log().Error("the reload failed", "error", err)
	} else {
		s.Log().Info("config reloaded")
	}
}
