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
	command := storeCommand("heard", "Show what was heard of each NAVTEX station on each day, and how well", 0, 0, func(records *store.Store, _ []string, asJSON bool) error {
		heard, err := records.Heard(time.Now().UTC().AddDate(0, 0, 1-days))
		switch {
		case err != nil:
			return err
		case len(heard) == 0:
			fmt.Fprintln(os.Stderr, "No NAVTEX message has been heard in that time. --days looks further back.")
		case !asJSON:
			return printout.Heard(os.Stdout, heard)
		}
		for i := 0; i < len(heard) && err == nil; i++ {
			err = printout.NewJSONLines(os.Stdout).Encode(heard[i])
		}
		return err
	})
	parsedFlag(command.Flags(), &days, "days", "show this `COUNT` of days, of which today is one (default 7)", number(func(count int) error {
		const most = 1000
		if count < 1 || count > most {
			return errors.New("it must be from 1 to 1000")
		}
		return nil
	}))
	return command
}
