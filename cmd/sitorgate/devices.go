package main

import (
	"errors"
	"fmt"
	"os"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/modem/audio"
)

func devicesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "devices",
		Short: "List the sound cards",
		Long: `List the sound cards, with the number of input and output channels and the sample rate of each. To
use a card, write card: followed by any part of its name, as in --audio card:USB. You need not
copy the rate, which is only the card's own preference: Sitorgate asks for 48000 Hz by default.`,
		Example: "  sitorgate devices",
		Args:    arguments(0, 0),
	}
	asJSON := command.Flags().Bool("json", false, "print one JSON object for each sound card")
	command.RunE = func(*cobra.Command, []string) error {
		devices, err := audio.Devices()
		if err != nil {
			return err
		}
		if len(devices) == 0 {
			return errors.New("no sound card was found: check that the card is plugged in, that no other program is using it, and that this user is in the group audio")
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		if !*asJSON {
			fmt.Fprintln(table, "NAME\tINPUTS\tOUTPUTS\tRATE")
		}
		for _, d := range devices {
			if *asJSON {
				err = errors.Join(err, printout.NewJSONLines(os.Stdout).Encode(d))
			} else {
				fmt.Fprintf(table, "%s\t%d\t%d\t%g\n", d.Name, d.Inputs, d.Outputs, d.Rate)
			}
		}
		return errors.Join(err, table.Flush())
	}
	return command
}
