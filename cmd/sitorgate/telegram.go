package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/bridges/telex"
	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

func telegramCommand() *cobra.Command {
	check := &cobra.Command{
		Use: "check FILE|-", Short: "Check a file of telegrams", Args: arguments(1, 1),
		Long: "Check the format of each telegram in a file. If there is a config, check its addresses too.",
	}
	send := &cobra.Command{
		Use: "send FILE|-", Short: "Hand a file of telegrams to a station's switch", Args: arguments(1, 1),
		Long: "Store every telegram of a file for the switch, or none if one has a fault. The station need not be running.",
	}
	for _, command := range []*cobra.Command{check, send} {
		path := configFlag(command.Flags())
		encoding := command.Flags().String("encoding", "", "the file's encoding, such as koi8-r (default: worked out)")
		command.RunE = func(_ *cobra.Command, args []string) error {
			var counter *telex.Counter
			if found, err := config.Counter(*path); err == nil {
				counter = &found
			} else if command == send || command.Flags().Changed("config") {
				return err
			} else {
				fmt.Fprintf(os.Stderr, "Only the format is checked, not the addresses: %v\n", err)
			}
			messages, err := readTelegrams(args[0], *encoding, counter)
			if err != nil || command == check {
				return err
			}
			return storeTelegrams(*path, messages)
		}
	}
	return group("telegram", "Check or send telegrams", check, send)
}

// readTelegrams prints a line for each. It returns their messages if it has a counter.
func readTelegrams(name, encoding string, counter *telex.Counter) (messages []*core.Message, err error) {
	source := os.Stdin
	if name != "-" {
		if source, err = os.Open(name); err != nil {
			return nil, err
		}
		defer source.Close()
	}
	text, err := textfile.Read(source, telex.MaxFileBytes, encoding)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	if text.Guessed != "" {
		fmt.Fprintf(os.Stderr, "%s is not UTF-8, and was read as %s. If that is wrong, give --encoding.\n", name, text.Guessed)
	}
	telegrams, faults := telegram.Parse(text.Content), 0
	for _, t := range telegrams {
		if t.Fault == nil && counter != nil {
			var message *core.Message
			message, t.Fault = counter.Take(t)
			messages = append(messages, message)
		}
		if t.Fault != nil {
			faults++
			fmt.Fprintf(os.Stderr, "%s:%d: %v\n", name, t.Fault.Line, t.Fault)
		} else {
			fmt.Printf("%s:%d: %03d %s %v is in order\n", name, t.Line, t.Number, telegram.WordsFor(t.Addresses[0].Index).Priority(t.Priority), t.Addresses)
		}
	}
	switch {
	case len(telegrams) == 0:
		return nil, fmt.Errorf("%s holds no telegram: one is ZCZC 001, an address line, the text and NNNN", name)
	case faults > 0:
		return nil, fmt.Errorf("%s has faults, so none of it can be sent", name)
	}
	return messages, nil
}

func storeTelegrams(configPath string, messages []*core.Message) error {
	folder, err := config.DataFolder(configPath)
	if err != nil {
		return err
	}
	records, err := store.OpenUnmigrated(folder)
	if err != nil {
		return err
	}
	err = records.Write(func(tx *store.Tx) (err error) {
		for i := 0; i < len(messages) && err == nil; i++ {
			err = tx.SaveMessage(messages[i], false)
		}
		return err
	})
	for i := 0; i < len(messages) && err == nil; i++ {
		fmt.Printf("%s is stored as message %d\n", messages[i].Subject, messages[i].ID)
	}
	return errors.Join(err, records.Close())
}
