package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/exact"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
)

// storeCommand returns a command that works on a station's store, beside the station.
func storeCommand(use, short string, fewest, most int, work func(records *store.Store, args []string, asJSON bool) error) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Args: arguments(fewest, most)}
	path := configFlag(command.Flags())
	asJSON := command.Flags().Bool("json", false, "print JSON, one object on each line")
	command.RunE = func(_ *cobra.Command, args []string) error {
		return withStore(*path, func(records *store.Store) error { return work(records, args, *asJSON) })
	}
	return command
}

func numberedDelivery(records *store.Store, number string) (core.Delivery, error) {
	id, _ := strconv.ParseInt(number, 10, 64)
	delivery, err := records.Delivery(id)
	if err != nil {
		err = fmt.Errorf("delivery %s: %w; `sitorgate queue list` shows their numbers", number, err)
	}
	return delivery, err
}

// deliveryCommands are those that take deliveries by number. The parent is the name of the command that holds them.
func deliveryCommands(parent string) []*cobra.Command {
	each := func(use, short, long string, act func(*store.Store, int64) error) *cobra.Command {
		command := storeCommand(use+" NUMBER...", short, 1, math.MaxInt, func(records *store.Store, args []string, asJSON bool) error {
			for _, text := range args {
				found, err := numberedDelivery(records, text)
				if err != nil {
					return err
				}
				err = act(records, found.ID)
				if delivery, _ := records.Delivery(found.ID); err == nil {
					err = printout.Delivery(os.Stdout, delivery, use == "show", asJSON)
				}
				if err != nil {
					return err
				}
			}
			return nil
		})
		command.Long = long + "\n\nA delivery is one message on its way to one address. To find the number of a delivery, run\n\"sitorgate " + parent + " list\"."
		command.Example = "  sitorgate " + parent + " " + use + " 12 15"
		return command
	}
	return []*cobra.Command{
		each("show", "Show deliveries with their text", "Show the deliveries with these numbers, each with its address, its state and its text.",
			func(*store.Store, int64) error { return nil }),
		each("retry", "Try deliveries again now", "Have the station try these deliveries again now, even if they have failed or were cancelled.",
			func(records *store.Store, id int64) error { return records.Retry(id, time.Now()) }),
		each("cancel", "Cancel deliveries", "Take these deliveries out of the queue, so that they are not sent. \"retry\" puts them back.",
			(*store.Store).Cancel),
	}
}

func listDeliveries(records *store.Store, states []core.DeliveryState, asJSON bool, wanted func(core.Address) bool) error {
	var all []core.Delivery
	for _, state := range states {
		deliveries, err := records.DeliveriesIn(state)
		if err != nil {
			return err
		}
		all = append(all, slices.DeleteFunc(deliveries, func(d core.Delivery) bool { return !wanted(d.To) })...)
	}
	return printDeliveries(all, asJSON)
}

func printDeliveries(deliveries []core.Delivery, asJSON bool) error {
	if len(deliveries) == 0 && !asJSON {
		fmt.Fprintln(os.Stderr, "Nothing is waiting.")
	}
	for _, delivery := range deliveries {
		if err := printout.Delivery(os.Stdout, delivery, false, asJSON); err != nil {
			return err
		}
	}
	return nil
}

func queueCommand() *cobra.Command {
	list := storeCommand("list", "List the deliveries that are queued or have failed", 0, 0, func(records *store.Store, _ []string, asJSON bool) error {
		return listDeliveries(records, []core.DeliveryState{core.Queued, core.Failed}, asJSON, func(core.Address) bool { return true })
	})
	list.Long = `List the deliveries that are still queued, and then those that have failed. Each line starts with
the number of the delivery, which the commands show, retry and cancel take.`
	list.Example = "  sitorgate queue list"
	return group(&cobra.Command{
		Use:   "queue",
		Short: "List, retry or cancel outgoing deliveries",
		Long: `A delivery is one message on its way to one address, such as an email address or a ship's mailbox.
A station keeps each delivery in its queue until the delivery succeeds or fails for good. These
commands show and change the queue, whether or not the station is running.`,
		Example: `  sitorgate queue list
  sitorgate queue retry 12`,
	}, append(deliveryCommands("queue"), list)...)
}

func mailboxCommand() *cobra.Command {
	var list *cobra.Command
	list = storeCommand("list [NAME]", "List the mail that is waiting in one mailbox, or in all of them", 0, 1, func(records *store.Store, args []string, asJSON bool) error {
		if len(args) == 0 {
			return listDeliveries(records, []core.DeliveryState{core.Queued}, asJSON, func(to core.Address) bool { return to.Scheme() == station.SchemeMailbox })
		}
		path, _ := list.Flags().GetString("config")
		return listMailbox(records, path, args[0], asJSON)
	})
	list.Long = `List the mail that is waiting in the mailbox NAME, or in every mailbox. A ship's mailbox is named
after its call sign. Each line starts with the number of the delivery, which the commands show,
retry and cancel take.`
	list.Example = `  sitorgate mailbox list
  sitorgate mailbox list UFGE`
	commands := deliveryCommands("mailbox")
	addAirFlag(commands[0])
	return group(&cobra.Command{
		Use:   "mailbox",
		Short: "List, read or cancel the mail that is waiting for ships",
		Long: `A mailbox holds mail at the station until its owner, usually a ship, calls to collect it. These
commands show and change what is waiting, whether or not the station is running.`,
		Example: `  sitorgate mailbox list UFGE
  sitorgate mailbox show --air 12`,
	}, append(commands, list)...)
}

// listMailbox takes a mailbox's name or, if nothing waits there, a ship's ID. A script may well name a mailbox by an MMSI.
func listMailbox(records *store.Store, configPath, name string, asJSON bool) error {
	deliveries, err := records.QueuedFor(core.Address(station.SchemeMailbox+":"+strings.ToUpper(name)), -1)
	if err == nil && len(deliveries) == 0 {
		ships, _ := chosenShips(configPath, []string{name}) // the name need not be a ship's
		if len(ships) > 0 {
			deliveries, err = records.QueuedFor(ships[0].Mailbox(), -1)
		} else if !asJSON {
			fmt.Fprintf(os.Stderr, "%q is not known as a ship's call sign or ID, so it is taken as the name of a mailbox.\n", name)
		}
	}
	if err != nil {
		return err
	}
	slices.SortFunc(deliveries, func(a, b core.Delivery) int { return cmp.Compare(a.ID, b.ID) })
	return printDeliveries(deliveries, asJSON)
}

// addAirFlag lets `show` print what the plain dialogue would send.
func addAirFlag(show *cobra.Command) {
	onAir := show.Flags().Bool("air", false, "show each mail as the ship's teleprinter will print it")
	exclusive(show, "air", "json")
	asStored := show.RunE
	show.RunE = func(command *cobra.Command, args []string) error {
		if !*onAir {
			return asStored(command, args)
		}
		path, _ := command.Flags().GetString("config")
		ships, err := config.Register(path)
		if err != nil {
			return err
		}
		return withStore(path, func(records *store.Store) error {
			for _, text := range args {
				delivery, err := numberedDelivery(records, text)
				if err != nil {
					return err
				}
				printOnAir(delivery, ships)
			}
			return nil
		})
	}
}

func printOnAir(d core.Delivery, ships []core.Ship) {
	alphabet := code.ITA2
	if i := slices.IndexFunc(ships, func(ship core.Ship) bool { return ship.Mailbox() == d.To }); i >= 0 {
		alphabet = ships[i].Alphabet
	}
	letter := exact.LetterOf(d)
	fmt.Printf("ZCZC %d\n%s\nNNNN\n", letter.Number, airtext.Prepare(alphabet, letter.Heading(d.Offers > 0 && d.State == core.Queued)+"\n"+letter.Text))
}
