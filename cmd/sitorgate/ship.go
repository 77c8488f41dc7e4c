package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

func shipCommand() *cobra.Command {
	list := registerCommand("list", "List the ships, and how many mails are waiting for each", 0)
	list.Long = `List the ships in the register, with each ship's call sign, ID and name, and the number of mails
that are waiting for it.`
	list.Example = "  sitorgate ship list"
	show := registerCommand("show CALLSIGN", "Show one ship, with its last position and schedule", 1)
	show.Long = `Show one ship of the register, with the last position and the listening schedule that the ship has
reported to the station.`
	show.Example = "  sitorgate ship show UFGE"
	return group(&cobra.Command{
		Use:   "ship",
		Short: "Show the ships that a coast station serves",
		Long: `Show the register, which is the list of ships that a coast station serves. To add or change a
ship, edit its [[ship]] table in the config file and run "sitorgate reload".`,
		Example: `  sitorgate ship list
  sitorgate ship show UFGE`,
	}, list, show)
}

func registerCommand(use, short string, count int) *cobra.Command {
	var command *cobra.Command
	command = storeCommand(use, short, count, count, func(records *store.Store, args []string, asJSON bool) error {
		path, _ := command.Flags().GetString("config")
		ships, err := config.Register(path)
		if count > 0 {
			ships = slices.DeleteFunc(ships, func(s core.Ship) bool { return !strings.EqualFold(s.Callsign, args[0]) && s.ID.String() != args[0] })
			if len(ships) == 0 && err == nil {
				return fmt.Errorf("no [[ship]] in %s has the call sign or ID %q: `sitorgate ship list` shows the ships", path, args[0])
			}
		}
		for _, ship := range ships {
			waiting, readErr := records.QueuedFor(ship.Mailbox(), -1)
			view := printout.NewShip(ship, len(waiting))
			position, positionErr := records.ShipNote(ship.Callsign, store.Position)
			watch, watchErr := records.ShipNote(ship.Callsign, store.Watch)
			view.Position, view.Watch = position, watch
			err = errors.Join(err, readErr, positionErr, watchErr, view.Write(os.Stdout, count > 0, asJSON))
		}
		return err
	})
	return command
}
