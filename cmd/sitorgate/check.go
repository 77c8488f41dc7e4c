package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/plugins"
	"github.com/sitorgate/sitorgate/scripts"
)

func checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check",
		Short: "Check a station's config file and equipment, without transmitting",
		Long: `Check that a station is ready to run. The check:

  - reads the config file and verifies the store (the station's database)
  - loads each script and plugin
  - opens each sound card or receiver, and looks for each PTT (push to talk) device
  - tries the network ports and the telex lines, and logs in to the mail servers

It prints "ok" or "FAIL" for each part, and the exit status is 1 if any part fails. A line that
starts with "note" points out something that is valid, but that you may not have meant.

The check does not key a transmitter, send a message or store anything. You can run it while the
station is running, and it then leaves the audio alone.`,
		Example: `  sitorgate check
  sitorgate check -c /etc/sitorgate/station.toml`,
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
			if part.Kind == "extension" {
				part.Kind = kindOfExtension(file.Extensions, part.Name)
			}
			fmt.Printf("%-4s  %s: %s\n", map[bool]string{true: "ok", false: "FAIL"}[part.OK], strings.TrimSpace(part.Kind+" "+part.Name), strings.ReplaceAll(part.Detail, "\n", "\n      "))
		}
		report(core.Health{Kind: "config", Name: *path, OK: true, Detail: cmp.Or(file.Note, "every key is valid")})
		if len(file.IDs) > 0 {
			report(core.Health{Kind: "id", OK: true, Detail: "the station is called as " + printout.TypedIDs(file.TypedIDs()...)})
		}
		if position := file.Warnings.Position; position != nil {
			report(core.Health{Kind: "position", OK: true, Detail: describePosition(*position)})
		}
		for _, ship := range file.Ships {
			report(core.Health{Kind: "ship", Name: ship.Callsign, OK: true, Detail: describeSenders(ship)})
		}
		file.Routes = append(file.Routes, file.CoastRoutes()...)
		running, err := station.Check(command.Context(), file.Config, report)
		for _, address := range file.Listens {
			report(checkPort(address, running))
		}
		for _, remark := range slices.Concat(file.Remarks(), strandedMail(file.Data, file.Ships)) {
			fmt.Println("note  " + printout.Harmless(remark))
		}
		if running {
			fmt.Println("note  the station is running, and uses a changed config only after `sitorgate reload` or a restart")
		}
		if faults > 0 {
			err = errors.Join(err, fmt.Errorf("%d of these failed: see each line that starts with FAIL", faults))
		}
		return err
	}
	return command
}

func describeSenders(ship core.Ship) string {
	if ship.Closed {
		return "its mailbox is closed"
	}
	return "gets mail from " + strings.Join(append(slices.Clone(ship.Senders), "those that it writes to"), " and ")
}

// describePosition spells out the hemispheres, since a wrong one is the usual slip.
func describePosition(p core.Position) string {
	latitude, longitude := "north", "east"
	if p.Latitude < 0 {
		latitude = "south"
	}
	if p.Longitude < 0 {
		longitude = "west"
	}
	return fmt.Sprintf("%.2f° %s, %.2f° %s", math.Abs(p.Latitude), latitude, math.Abs(p.Longitude), longitude)
}

// kindOfExtension gives the word that the config and the console use: script, plugin or bridge.
func kindOfExtension(extensions []station.Extension, name string) string {
	for _, extension := range extensions {
		if extension.Name() != name {
			continue
		}
		switch extension.(type) {
		case *scripts.Script:
			return "script"
		case *plugins.Plugin:
			return "plugin"
		}
	}
	return "bridge"
}

func checkPort(address string, running bool) core.Health {
	listener, err := net.Listen("tcp", address)
	if running && errors.Is(err, syscall.EADDRINUSE) {
		return core.Health{Kind: "port", Name: address, OK: true, Detail: "in use: by the running station, unless you have changed this port since the station started"}
	} else if err != nil {
		return core.Health{Kind: "port", Name: address, Detail: err.Error() + "; choose another address in the config file, or stop the program that is using this one"}
	}
	return core.Health{Kind: "port", Name: address, OK: listener.Close() == nil, Detail: "free"}
}
