package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
)

func initCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "init",
		Short: "Write a config file for a new station",
		Long: `Write a config file for a new station, with comments that explain the common settings. As it is
written, the file describes a station that listens on the default sound card and never transmits.
An existing file is never overwritten.

Edit the file, test it with "sitorgate check", and start the station with "sitorgate run".`,
		Example: `  sitorgate init
  sitorgate init -c harbour.toml`,
		Args: arguments(0, 0),
	}
	path := configFlag(command.Flags())
	command.RunE = func(*cobra.Command, []string) error {
		if err := config.WriteTemplate(*path); err != nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "Wrote %s. Edit it, test it with `sitorgate check -c %[1]s`, then start the station with: sitorgate run -c %[1]s\n", *path)
		return nil
	}
	return command
}
