package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

func checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check",
		Short: "Try a station's config and all that it names, without transmitting",
		Long: "Read the config, load each script and plugin, open each sound card, look for each PTT, verify\n" +
			"the store, try the telex lines and log in to the mail servers.\n" +
			"Nothing is keyed, sent or stored.",
		Args: arguments(0, 0),
	}
	path := configFlag(command.Flags())
	command.RunE = func(command *cobra.Command, _ []string) error {
		file, err := config.Load(*path)
		if err != nil {
			return err
		}
		file.Log = printout.NewLog(os.Stderr, slog.LevelInfo) // for what a plugin prints
		faults := 0
		report := func(part core.Health) {
			if !part.OK {
				faults++
			}
			fmt.Printf("%-4s  %s: %s\n", map[bool]string{true: "ok", false: "FAIL"}[part.OK], strings.TrimSpace(part.Kind+" "+part.Name), strings.ReplaceAll(part.Detail, "\n", "\n      "))
		}
		report(core.Health{Kind: "config", Name: *path, OK: true, Detail: cmp.Or(file.Note, "every key is valid")})
		running, err := station.Check(command.Context(), file.Config, report)
		for _, address := range file.Listens {
			report(checkPort(address, running))
		}
		if faults > 0 {
			err = errors.Join(err, fmt.Errorf("%d of these failed", faults))
		}
		return err
	}
	return command
}

func checkPort(address string, running bool) core.Health {
	listener, err := net.Listen("tcp", address)
	if running && errors.Is(err, syscall.EADDRINUSE) {
		return core.Health{Kind: "port", Name: address, OK: true, Detail: "in use: by the running station, unless you have just changed it"}
	} else if err != nil {
		return core.Health{Kind: "port", Name: address, Detail: err.Error() + "; choose another, or stop what has it"}
	}
	return core.Health{Kind: "port", Name: address, OK: listener.Close() == nil, Detail: "free"}
}
