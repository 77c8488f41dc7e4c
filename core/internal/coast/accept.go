package coast

import (
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/queue"
)

const schemeMail = "mail"

// A ShipText is as station.ShipText.
type ShipText struct {
	Ship, Source   string
	To             []core.Address
	Subject, Text  string
	Priority       core.Priority
	ReplyTo, Cause int64
	Step           string
	Shown          *core.Addressees
	Attachments    []core.Attachment
}

// Accept returns the text's reference once it is on the disk. The ship's mailbox is
// told what becomes of it. An error is fit to send to the ship.
func (c *Coast) Accept(text ShipText) (int64, error) {
	ship, known := c.Ship(text.Ship)
	if !known {
		return 0, fmt.Errorf("%q is not in the register", text.Ship)
	}
	cause, err := c.intake.CauseOf(text.Cause, text.Step, ship.Callsign, text.Source, text.Subject, text.Text, fmt.Sprintf("%q %d", text.To, text.ReplyTo))
	if err != nil {
		return 0, err
	}
	c.accepting.Lock()
	defer c.accepting.Unlock()
	// A text that was accepted before must not be refused now for the daily limit that it has itself used.
	if reference, err := c.intake.Earlier(cause); err != nil || reference != 0 {
		return reference, err
	}
	elsewhere, err := c.ledger.Elsewhere(ship.Callsign, time.Now().Add(-ReplyWindow))
	if err != nil {
		return 0, err
	}
	// A ship that missed its reference hands the letter in again, perhaps at another site.
	for _, record := range elsewhere {
		if record.Cause != "" && record.Cause == cause.Key() {
			return record.Delivery.ShipNumber(), nil
		}
	}
	envelope := &core.Envelope{Priority: text.Priority, Handling: core.Handling{Ship: ship.Callsign, ReportTo: ship.Mailbox(), Receipt: true}}
	envelope.Attachments = text.Attachments
	if text.Shown != nil {
		envelope.Shown = new(*text.Shown)
	}
	message := core.Message{Kind: core.KindShip, Source: text.Source, From: ship.Callsign, Subject: text.Subject, Text: text.Text, Envelope: envelope}
	for _, to := range text.To {
		resolved, err := c.queue.Resolve(to)
		if err != nil {
			return 0, err
		}
		envelope.To = append(envelope.To, resolved)
	}
	if err := c.thread(&message, text.ReplyTo, elsewhere); err != nil {
		return 0, err
	}
	if len(envelope.To) == 0 || len(envelope.To) > queue.MaxRecipients {
		return 0, fmt.Errorf("give from 1 to %d addresses", queue.MaxRecipients)
	}
	if err := c.checkDailyMail(ship, envelope, elsewhere); err != nil {
		return 0, err
	}
	return c.intake.Submit(message, cause)
}
