package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/core/store"
)

func backupCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "backup FILE",
		Short:   "Copy a station's store to a new file, also while it runs",
		Long:    "Copy a station's store to a new file, also while it runs. To restore it, stop the station, move\nits data folder aside, and put the file in a new one as " + store.FileName + ".",
		Example: "  sitorgate backup station-monday.db",
		Args:    arguments(1, 1),
	}
	path := configFlag(command.Flags())
	command.RunE = func(_ *cobra.Command, args []string) error {
		result := errors.New("no backup was made")
		err := withStore(*path, func(records *store.Store) error {
			if result = records.Verify(); result == nil {
				result = records.Backup(args[0])
			}
			return nil
		})
		if err = errors.Join(err, result); err == nil {
			fmt.Fprintln(os.Stderr, "Wrote", args[0])
		}
		return err
	}
	return command
}

func exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "export",
		Short:   "Print all that a station has stored, as lines of JSON",
		Example: "  sitorgate export > station.jsonl",
		Args:    arguments(0, 0),
	}
	path := configFlag(command.Flags())
	command.RunE = func(*cobra.Command, []string) error {
		out := bufio.NewWriter(os.Stdout)
		return errors.Join(withStore(*path, func(records *store.Store) error { return records.Export(out) }), out.Flush())
	}
	return command
}
