package core

import (
	"strings"
	"unicode"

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

// HasAnswerback reports whether an answer-back is the ship's, in its letters and digits.
func (s *Ship) HasAnswerback(given string) bool {
	squeezed := func(text string) string {
		return strings.Map(func(r rune) rune {
			if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
				return -1
			}
			return r
		}, code.ITA2.Fold(text).Text)
	}
	return s.Answerback != "" && squeezed(s.Answerback) == squeezed(given)
}

// A ShipRecord describes a delivery to a ship's mailbox, or of a ship's own mail. The sites
// of a network exchange these, so that a ship has one history wherever it calls.
type ShipRecord struct {
	// Site and Store say where the delivery is held. Both are empty if that is here.
	Site  string `json:"site,omitempty"`
	Store string `json:"store,omitempty"`
	// Change rises with each change to a record of that store.
	Change   int64    `json:"change"`
	Ship     string   `json:"ship"` // its call sign
	Delivery Delivery `json:"delivery"`
	Text     string   `json:"text"`
	// Partial means that the text or its attachments were too large to send to another site.
	Partial bool `json:"partial,omitempty"`

	// The rest are those of the delivery's message, if it has one.
	Kind       Kind   `json:"kind,omitempty"`
	MailID     string `json:"mail_id,omitempty"`
	MailDigest string `json:"mail_digest,omitempty"`
	// Cause is the same wherever a ship hands in the same letter.
	Cause string `json:"cause,omitempty"`
}

// IsOutgoing reports whether the record is of the ship's own mail.
func (r *ShipRecord) IsOutgoing() bool { return r.Delivery.To.Scheme() == "mail" }

// IsCollected reports whether the ship has taken the text out of its mailbox.
func (r *ShipRecord) IsCollected() bool {
	return r.Delivery.State == Delivered && r.Delivery.To.Scheme() == "mailbox"
}

// Message returns as much of the delivery's message as the record has. Its ID is the number by which the ship knows it.
func (r *ShipRecord) Message() Message {
	d := r.Delivery
	envelope := &Envelope{To: []Address{d.To}, Priority: d.Priority, MailID: r.MailID, MailDigest: r.MailDigest, Handling: d.Handling}
	message := Message{
		ID: d.ShipNumber(), Received: d.Created, Kind: r.Kind,
		From: d.From, Subject: d.Subject, Text: r.Text, Envelope: envelope,
	}
	if !r.IsOutgoing() {
		message.To = r.Ship
	}
	return message
}
