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
	command := &cobra.Command{Use: "devices", Short: "List the sound cards", Args: arguments(0, 0)}
	asJSON := command.Flags().Bool("json", false, "print one JSON object for each")
	command.RunE = func(*cobra.Command, []string) error {
		devices, err := audio.Devices()
		if err != nil {
			return err
		}
		if len(devices) == 0 {
			return errors.New("no sound card was found: is it plugged in, free, and open to this user (group audio)?")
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
