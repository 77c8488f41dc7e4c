package main

import (
	"fmt"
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
		Short: "Send and collect a ship's mail through a coast station",
		Long: `Call a coast station from a ship, send the letters in the outbox folder, and collect the mail that
is waiting. The call uses ARQ (automatic repeat request), the two-way mode. COAST and MYID are
usually MMSIs (nine-digit Maritime Mobile Service Identities).

A letter is a text file with a heading, a blank line and the text:

  To: office@owner.example
  Subject: Arrival

  We expect to reach the pilot at 0600.

To answer a mail, write "Reply: NUMBER" in place of the To: line. The heading may also have Cc:,
Bcc: and Attach: lines. A mail that a mail program has saved as an .eml file is a letter too.

A letter moves to the folder "sent" inside the outbox once the coast station has stored it. Each
mail that you collect is saved in the inbox folder as NUMBER.txt.

If the coast station offers exact mail, mail travels both ways exactly as it was written.
Otherwise it travels by the plain dialogue, in a teleprinter's capital letters.`,
		Example: `  # Send the outbox and collect everything
  sitorgate collect 002320204 --id 364775427 --audio card:USB --ptt rigctld

  # See what is waiting, then collect two of the mails
  sitorgate collect 002320204 --id 364775427 --audio card:USB --ptt rigctld --list
  sitorgate collect 002320204 --id 364775427 --audio card:USB --ptt rigctld --take 12,15`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			dial, err := link.dialler(args[0])
			if err == nil && session.CarriesMail() {
				session.Outbox, err = collect.ReadOutbox(outbox, link.encoding)
			}
			if err == nil {
				err = os.MkdirAll(session.Inbox, 0o750)
			}
			if err != nil {
				return err
			}
			if _, err := os.Stat(outbox); err != nil && session.CarriesMail() {
				fmt.Fprintf(os.Stderr, "There is no folder %s here, so nothing will be sent.\n", outbox)
			}
			session.Alphabet = link.signal.alphabet
			session.Check()
			return link.hold(command.Context(), onair.Handlers{}, dial, func(l *onair.Link) error { return session.Run(command.Context(), l) })
		},
	}
	link.add(command.Flags())
	command.Flags().Lookup("encoding").Usage = "`NAME` the character encoding of the letters, such as cp1251 (by default it is detected)"
	command.Flags().StringVar(&outbox, "outbox", "outbox", "`FOLDER` the folder of letters to send")
	command.Flags().StringVar(&session.Inbox, "inbox", "inbox", "`FOLDER` the folder in which to save the mail that is collected")
	command.Flags().BoolVar(&session.Maildir, "maildir", false, "keep the inbox in Maildir format, which mail programs such as Mutt can open")
	command.Flags().BoolVar(&session.Plain, "plain", false, "use the plain dialogue, in capital letters, even if the coast station offers exact mail")
	command.Flags().BoolVar(&session.List, "list", false, "list the waiting mail and how long each would take on the air; send and collect nothing")
	command.Flags().Int64SliceVar(&session.Take, "take", nil, "`NUMBERS` collect only the mails with these numbers, as in 12,15")
	command.Flags().Int64SliceVar(&session.Delete, "delete", nil, "`NUMBERS` delete the mails with these numbers, unread; send and collect nothing")
	exclusive(command, "take", "list")
	exclusive(command, "take", "delete")
	return command
}
