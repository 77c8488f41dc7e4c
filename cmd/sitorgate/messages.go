package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

func messagesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "messages [NUMBER...]",
		Short: "List a station's stored messages and what became of them",
		Long: `List the messages that a station has stored, oldest first. Each message is shown with its number,
its text and the state of each of its deliveries. Give some numbers to see only those messages.
The station need not be running.

In place of a config file, -c also takes the folder in which "sitorgate listen" stored its
messages.`,
		Example: `  sitorgate messages --last 10
  sitorgate messages 12
  sitorgate messages --json > messages.jsonl`,
	}
	path := configFlag(command.Flags())
	takeDataFolder(command.Flags())
	asJSON := command.Flags().Bool("json", false, "print one JSON object for each message")
	last := command.Flags().Uint("last", 0, "`COUNT` list only this many of the newest messages (by default all are listed)")
	command.RunE = func(_ *cobra.Command, numbers []string) error {
		show := func(m printout.StoredMessage) error { return m.Write(os.Stdout) }
		if *asJSON {
			show = func(m printout.StoredMessage) error { return printout.NewJSONLines(os.Stdout).Encode(m) }
		}
		return withStore(*path, func(records *store.Store) error {
			if len(numbers) == 0 {
				return listMessages(records, int(*last), show)
			}
			return forEachNumber(numbers, func(id int64) error {
				message, err := records.Message(id)
				if err != nil {
					return err
				}
				return showMessage(records, message, show)
			})
		})
	}
	return command
}

// withStore opens a station's store beside the station itself. It makes none where there is none.
func withStore(configPath string, use func(*store.Store) error) error {
	folder, err := config.DataFolder(configPath)
	if err != nil {
		return err
	}
	if lacksStore(folder) {
		fmt.Fprintf(os.Stderr, "Nothing is stored in %s: the station has not run yet.\n", folder)
		return nil
	}
	return useStore(folder, use)
}

func useStore(folder string, use func(*store.Store) error) error {
	records, err := store.OpenUnmigrated(folder)
	if err != nil {
		return err
	}
	return errors.Join(use(records), records.Close())
}

func lacksStore(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, store.FileName))
	return errors.Is(err, fs.ErrNotExist)
}

func listMessages(records *store.Store, last int, show func(printout.StoredMessage) error) error {
	page := store.Query{Limit: 200}
	if last > 0 {
		newest, err := records.Messages(store.Query{Limit: last, Newest: true})
		if err != nil || len(newest) == 0 {
			return err
		}
		page.AfterID = newest[len(newest)-1].ID - 1
	}
	for {
		messages, err := records.Messages(page)
		if err == nil && len(messages) == 0 && page.AfterID == 0 {
			fmt.Fprintln(os.Stderr, "No message is stored yet.")
		}
		if err != nil || len(messages) == 0 {
			return err
		}
		for _, message := range messages {
			if err := showMessage(records, message, show); err != nil {
				return err
			}
			page.AfterID = message.ID
		}
	}
}

// forEachNumber acts on the messages whose numbers the user has typed, and stops at the first failure.
func forEachNumber(numbers []string, act func(id int64) error) error {
	for _, number := range numbers {
		id, _ := strconv.ParseInt(strings.TrimPrefix(number, "#"), 10, 64) // no message is 0
		if err := act(id); err != nil {
			return fmt.Errorf("message %s: %w; `sitorgate messages` shows their numbers", number, err)
		}
	}
	return nil
}

func showMessage(records *store.Store, message core.Message, show func(printout.StoredMessage) error) error {
	deliveries, err := records.DeliveriesOf(message.ID)
	if err != nil {
		return err
	}
	return show(printout.StoredMessage{Message: message, Complete: !message.Marked(core.Incomplete), Deliveries: deliveries})
}
