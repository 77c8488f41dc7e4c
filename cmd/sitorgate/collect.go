package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/collect"
	"github.com/sitorgate/sitorgate/core/onair"
)

func collectCommand() *cobra.Command {
	var link linkFlags
	session := collect.Session{Output: os.Stdout, Status: os.Stderr}
	var outbox string
	command := &cobra.Command{
		Use:   "collect COAST --id MYID",
		Short: "As a ship, send the outbox and collect mail from a coast station",
		Long: "As a ship, send the outbox and collect mail from a coast station. Each file of the outbox starts\n" +
			"with `To: ADDRESS` or `Reply: NUMBER`, and may have `Cc:`, `Bcc:`, `Subject:` and `Attach:`; or it\n" +
			"is a saved .eml. It moves to the outbox's folder `sent` once the station has stored it. Mail\n" +
			"arrives in the inbox as NUMBER.txt. If the station can, mail goes both ways exactly as it was\n" +
			"written, and otherwise in a teleprinter's capitals.",
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			dial, err := link.dialler(args[0])
			if err == nil && session.CarriesMail() {
				session.Outbox, err = collect.ReadOutbox(outbox)
			}
			if err == nil {
				err = os.MkdirAll(session.Inbox, 0o750)
			}
			if err != nil {
				return err
			}
			session.Alphabet = link.signal.alphabet
			session.Check()
			return link.hold(command.Context(), onair.Handlers{}, dial, func(l *onair.Link) error { return session.Run(command.Context(), l) })
		},
	}
	link.add(command.Flags())
	command.Flags().StringVar(&outbox, "outbox", "outbox", "the `FOLDER` of mail to send")
	command.Flags().StringVar(&session.Inbox, "inbox", "inbox", "the `FOLDER` for mail received")
	command.Flags().BoolVar(&session.Maildir, "maildir", false, "keep the inbox as a Maildir, for a mail program")
	command.Flags().BoolVar(&session.Plain, "plain", false, "use the plain dialogue, as a teleprinter would")
	command.Flags().BoolVar(&session.List, "list", false, "only list what waits, with its air time")
	command.Flags().Int64SliceVar(&session.Take, "take", nil, "collect only the mails with these `NUMBERS`, as in 12,15")
	command.Flags().Int64SliceVar(&session.Delete, "delete", nil, "only delete the mails with these `NUMBERS`, unread")
	command.MarkFlagsMutuallyExclusive("take", "list")
	command.MarkFlagsMutuallyExclusive("take", "delete")
	return command
}
