package main

import (
	"errors"
	"log/slog"
	"os"
	"os/signal"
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
		Long: `Run the station that a config file describes, until you press Ctrl-C. The station listens on its
radios, stores each message, and passes messages on as its routes, scripts and plugins direct. It
writes its log to standard error.

"sitorgate init" writes a config file to start from, and "sitorgate check" tests it. After you
edit the file, "sitorgate reload" or the signal SIGHUP makes the running station read it again.

If every radio in the config file is a recording, the station stops by itself once it has read the
recordings and tried each delivery.`,
		Example: `  sitorgate run
  sitorgate run -c /etc/sitorgate/station.toml`,
		Args:        arguments(0, 0),
		Annotations: map[string]string{reloadsOnHangUp: "yes"},
	}
	path := configFlag(command.Flags())
	command.RunE = func(command *cobra.Command, _ []string) error {
		hangUps := make(chan os.Signal, 1)
		signal.Notify(hangUps, syscall.SIGHUP)
		outliveReaders()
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
		for _, remark := range file.Remarks() {
			s.Log().Info(remark)
		}
		go serveReloads(command.Context(), s, file, hangUps)
		return errors.Join(s.Run(command.Context()), s.Close())
	}
	return command
}

// outliveReaders keeps a station running when the reader of its output or its log, such as `head`, has gone.
func outliveReaders() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }
