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
		Use:   "backup FILE",
		Short: "Copy a station's store (its database) to a new file",
		Long: `Copy a station's store, which is the database of its messages, deliveries and log, to a new file.
You can make a backup while the station is running.

To restore a backup, stop the station and move its data folder aside. Then make a new, empty data
folder, and copy the backup into it under the name ` + store.FileName + ".",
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
		Use:   "export",
		Short: "Print everything that a station has stored, as JSON",
		Long: `Print everything in a station's store as JSON, one object on each line, for other programs to
read. To make a copy that you can restore, use "sitorgate backup" instead.`,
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
