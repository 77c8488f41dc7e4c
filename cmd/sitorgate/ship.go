package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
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
	command := &cobra.Command{Use: use, Short: short, Args: arguments(count, count)}
	path := configFlag(command.Flags())
	asJSON := command.Flags().Bool("json", false, "print JSON, one object on each line")
	command.RunE = func(_ *cobra.Command, args []string) error {
		ships, err := chosenShips(*path, args)
		if err != nil {
			return err
		}
		folder, err := config.DataFolder(*path)
		if err != nil {
			return err
		}
		// The register is in the config, so it can be shown before the station's first run.
		if lacksStore(folder) {
			for _, ship := range ships {
				err = errors.Join(err, printout.NewShip(ship, 0).Write(os.Stdout, count > 0, *asJSON))
			}
			return err
		}
		return useStore(folder, func(records *store.Store) (err error) {
			for _, ship := range ships {
				view, readErr := storedShip(records, ship)
				err = errors.Join(err, readErr, view.Write(os.Stdout, count > 0, *asJSON))
			}
			return err
		})
	}
	return command
}

// chosenShips returns the ship that the one argument names, or with none the whole register.
func chosenShips(path string, args []string) ([]core.Ship, error) {
	ships, err := config.Register(path)
	if err != nil || len(args) == 0 {
		return ships, err
	}
	ships = slices.DeleteFunc(ships, func(s core.Ship) bool { return !strings.EqualFold(s.Callsign, args[0]) && s.ID.String() != args[0] })
	if len(ships) == 0 {
		return nil, fmt.Errorf("no [[ship]] in %s has the call sign or ID %q: `sitorgate ship list` shows the ships", path, args[0])
	}
	return ships, nil
}

func storedShip(records *store.Store, ship core.Ship) (printout.Ship, error) {
	waiting, readErr := records.QueuedFor(ship.Mailbox(), -1)
	view := printout.NewShip(ship, len(waiting))
	position, positionErr := records.ShipNote(ship.Callsign, store.Position)
	watch, watchErr := records.ShipNote(ship.Callsign, store.Watch)
	view.Position, view.Watch = position, watch
	return view, errors.Join(readErr, positionErr, watchErr)
}

// strandedMail tells of each mailbox that holds email but is no ship's, as after a call sign has been corrected.
// It is only a remark, so it says nothing if the store cannot be read.
func strandedMail(folder string, ships []core.Ship) (remarks []string) {
	if lacksStore(folder) {
		return nil
	}
	explained := map[core.Address]bool{station.SchemeMailbox + ":OPERATOR": true}
	for _, ship := range ships {
		explained[ship.Mailbox()] = true
	}
	_ = useStore(folder, func(records *store.Store) error {
		queued, err := records.DeliveriesIn(core.Queued)
		for _, d := range queued {
			isEmail := d.To.Scheme() == station.SchemeMailbox && d.ReportTo.Scheme() == email.Scheme
			if !isEmail || explained[d.To] {
				continue
			}
			explained[d.To] = true
			remarks = append(remarks, fmt.Sprintf("mail waits for %s, but no [[ship]] has that call sign: "+
				"`sitorgate mailbox list %[1]s` shows it", d.To.Target()))
		}
		return err
	})
	return remarks
}
