package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/store"
)

func heardCommand() *cobra.Command {
	days := 7
	command := storeCommand("heard", "Show how well each NAVTEX station was received, day by day", 0, 0, func(records *store.Store, _ []string, asJSON bool) error {
		heard, err := records.Heard(time.Now().UTC().AddDate(0, 0, 1-days))
		switch {
		case err != nil:
			return err
		case len(heard) == 0:
			fmt.Fprintln(os.Stderr, "No NAVTEX message has been heard in that time. To look further back, give a larger --days.")
		case !asJSON:
			return printout.Heard(os.Stdout, heard)
		}
		for i := 0; i < len(heard) && err == nil; i++ {
			err = printout.NewJSONLines(os.Stdout).Encode(heard[i])
		}
		return err
	})
	command.Long = `Show how many messages were received from each NAVTEX station on each day, and how well they were
received. Use it to judge an antenna, or to see which stations you can hear.

The figures come from what a station, or "sitorgate listen", has stored. In place of a config
file, -c also takes the folder in which "sitorgate listen" stored its messages.`
	command.Example = `  sitorgate heard
  sitorgate heard --days 30 -c /etc/sitorgate/station.toml`
	takeDataFolder(command.Flags())
	parsedFlag(command.Flags(), &days, "days", "`COUNT` how many days to show, counting today (default 7)", number(func(count int) error {
		const most = 1000
		if count < 1 || count > most {
			return errors.New("the number must be from 1 to 1000")
		}
		return nil
	}))
	return command
}
