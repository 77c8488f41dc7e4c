package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/collect"
	"github.com/sitorgate/sitorgate/core/onair"
)

func collectCommand() *cobra.Command {
	var link linkFlags
	session := collect.Session{Status: os.Stderr}
	var outbox string
	command := &cobra.Command{
		Use:   "collect COAST --id MYID",
		Short: "As a ship, send the outbox and collect mail from a coast station",
		Long: "As a ship, send the outbox and collect mail from a coast station. Each file of the outbox starts\n" +
			"with `To: ADDRESS` or `Reply: NUMBER`, and may have a `Subject:`. It moves to the outbox's\n" +
			"folder `sent` once the station has stored it. Mail arrives in the inbox as NUMBER.txt.",
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			dial, err := link.dialler(args[0])
			if err == nil {
				session.Outbox, err = collect.ReadOutbox(outbox)
			}
			if err == nil {
				err = os.MkdirAll(session.Inbox, 0o750)
			}
			if err != nil {
				return err
			}
			session.Alphabet = link.signal.alphabet
			return link.hold(command.Context(), onair.Handlers{}, dial, func(l *onair.Link) error { return session.Run(command.Context(), l) })
		},
	}
	link.add(command.Flags())
	command.Flags().StringVar(&outbox, "outbox", "outbox", "the `FOLDER` of mail to send")
	command.Flags().StringVar(&session.Inbox, "inbox", "inbox", "the `FOLDER` for mail received")
	return command
}
