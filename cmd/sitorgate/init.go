package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
)

func initCommand() *cobra.Command {
	command := &cobra.Command{Use: "init", Short: "Write a commented config file", Args: arguments(0, 0)}
	path := configFlag(command.Flags())
	command.RunE = func(*cobra.Command, []string) error {
		if err := config.WriteTemplate(*path); err != nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "Wrote %s. Edit it, then start the station with: sitorgate run -c %[1]s\n", *path)
		return nil
	}
	return command
}
