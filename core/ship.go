package core

import (
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

// A Ship is an entry of the station's register.
type Ship struct {
	ID         ident.ID
	Callsign   string // in capitals. It names the mailbox
	Name       string
	Answerback string // if set, the ship must give it
	Alphabet   code.Alphabet
	Closed     bool     // its mailbox is kept elsewhere for now
	Senders    []string // patterns of the mail addresses that may write to it
	DailyMail  int      // the most mails that it may send in 24 hours
}

// Mailbox returns the address at which the ship's traffic waits.
func (s *Ship) Mailbox() Address { return Address("mailbox:" + s.Callsign) }
