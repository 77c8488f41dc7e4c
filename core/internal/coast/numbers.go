package coast

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// messagesOf gives each message the ID that it has at its own site. Its envelope has any other number that it goes by.
func messagesOf(records []core.ShipRecord) (messages []core.Message) {
	for _, record := range records {
		if record.Kind != "" {
			message := record.Message()
			message.ID, message.Source = record.Delivery.MessageID, "trunk:"+record.Site
			messages = append(messages, message)
		}
	}
	return messages
}

// hasNumber takes a message's ID too, since a dialogue that was written for one site shows the ship that.
func hasNumber(m core.Message, number int64) bool {
	return m.ID == number || m.Envelope != nil && m.Envelope.Number == number
}

// checkNumber is given the mails that have a number. It refuses a reply unless they are the one that the ship can mean.
func (c *Coast) checkNumber(mail []core.Message, number int64, elsewhere []core.ShipRecord) error {
	if len(mail) == 0 {
		return fmt.Errorf("you have no mail %d", number)
	}
	given, err := c.wasGiven(mail, number, elsewhere)
	if err == nil && (!given || len(distinct(mail)) > 1) {
		return fmt.Errorf("mail %d may be another station's. Give the address, not the number", number)
	}
	return err
}

// wasGiven reports whether a site has given a ship a mail under a number. The ship may have had any
// other number from a site of the first release, which tells us nothing. One of our own series is very unlikely to be such.
func (c *Coast) wasGiven(mail []core.Message, number int64, elsewhere []core.ShipRecord) (bool, error) {
	series := int64(c.store.Series())
	isCarried := func(m core.Message) bool { return m.Envelope.Number == number }
	if series == 0 || number > store.SeriesStep && number%store.SeriesStep == series || slices.ContainsFunc(mail, isCarried) {
		return true, nil
	}
	deliveries, err := c.store.DeliveriesOf(number)
	for _, record := range elsewhere {
		deliveries = append(deliveries, record.Delivery)
		// We may have taken it over from that site.
		if d := record.Delivery; d.MessageID == number {
			copies, readErr := c.ledger.Copies(record.Ship, cmp.Or(d.FirstKey, d.Key))
			err = errors.Join(err, readErr)
			for _, copied := range copies {
				deliveries = append(deliveries, copied.Delivery)
			}
		}
	}
	return slices.ContainsFunc(deliveries, func(d core.Delivery) bool {
		isOffered := d.Offers > 0 || d.State == core.Delivered
		return (d.MessageID == number || d.Number == number) && d.To == mailboxOf(mail[0].To) && isOffered
	}), err
}

func mailboxOf(callsign string) core.Address { return (&core.Ship{Callsign: callsign}).Mailbox() }

// distinct leaves one message for each text. There are several if two sites have used one number, as they
// may have before each had a series of its own.
func distinct(messages []core.Message) (texts []core.Message) {
	thread := func(m core.Message) []string {
		if m.Envelope == nil {
			return nil
		}
		return m.Envelope.Thread
	}
	for _, message := range messages {
		isSame := func(m core.Message) bool {
			return m.From == message.From && slices.Equal(thread(m), thread(message))
		}
		if !slices.ContainsFunc(texts, isSame) {
			texts = append(texts, message)
		}
	}
	return texts
}

// Numbered is as the station's ShipMessages.
func (c *Coast) Numbered(callsign string, number int64) ([]core.Message, error) {
	callsign, since := strings.ToUpper(callsign), time.Now().Add(-ReplyWindow)
	elsewhere, err := c.ledger.Elsewhere(callsign, since)
	if err != nil {
		return nil, err
	}
	elsewhere = slices.DeleteFunc(elsewhere, func(r core.ShipRecord) bool { return r.Partial })
	slices.Reverse(elsewhere) // the first site has the text as it was written
	here, err := c.store.Messages(store.Query{Party: callsign, Since: since})
	found := slices.DeleteFunc(append(here, messagesOf(elsewhere)...), func(m core.Message) bool { return !hasNumber(m, number) })
	telegrams, readErr := c.telegramsFor(callsign, number)
	return distinct(append(found, telegrams...)), errors.Join(err, readErr)
}

// telegramsFor returns a telegram if the ship has had a copy. Its addresses do not show that: one may be a list, or an exclusion.
func (c *Coast) telegramsFor(callsign string, id int64) ([]core.Message, error) {
	if id <= 0 {
		return nil, nil
	}
	copies, err := c.store.DeliveriesOf(id)
	isShips := func(d core.Delivery) bool { return d.To == mailboxOf(callsign) && !d.System }
	if err != nil || !slices.ContainsFunc(copies, isShips) {
		return nil, err
	}
	return c.store.Messages(store.Query{ID: id, Kind: core.KindTelegram})
}
