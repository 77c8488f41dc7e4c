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
		Use:   "check FILE|-",
		Short: "Check a file of telegrams, without sending them",
		Long: `Check the format of each telegram in a file, and report each mistake with its line number. If
there is a config file, the addresses are checked too. A dash (-) in place of FILE means standard
input. Nothing is sent.`,
		Example: "  sitorgate telegram check notice.txt",
		Args:    arguments(1, 1),
	}
	send := &cobra.Command{
		Use:   "send FILE|-",
		Short: "Hand a file of telegrams to a station's telex switch",
		Long: `Hand every telegram in a file to the station's telex switch, which passes each one on to its
addresses. If any telegram has a mistake, none is sent. A dash (-) in place of FILE means standard
input.

The station need not be running: the telegrams wait in its store until it starts.`,
		Example: "  sitorgate telegram send notice.txt",
		Args:    arguments(1, 1),
	}
	for _, command := range []*cobra.Command{check, send} {
		path := configFlag(command.Flags())
		encoding := command.Flags().String("encoding", "", "`NAME` the file's character encoding, such as koi8-r (by default it is detected)")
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
	return group(&cobra.Command{
		Use:   "telegram",
		Short: "Check or send telegrams",
		Long: `Check a file of telegrams, or hand it to a station's telex switch, which is set up by the [telex]
table of the config file. Each telegram has a start line such as ZCZC 001, an address line, the
text, and the end line NNNN.`,
		Example: `  sitorgate telegram check notice.txt
  sitorgate telegram send notice.txt`,
	}, check, send)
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
		return nil, fmt.Errorf("%s holds no telegram: a telegram has a start line such as ZCZC 001, an address line, the text, and the end line NNNN", name)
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
