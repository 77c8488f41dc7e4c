package email

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
)

// A history is a ship's mail within station.ReplyWindow, at every site of the network, newest first.
type history struct {
	sent     []sentMail
	incoming []incomingMail
	alphabet code.Alphabet
}

// A sentMail is a ship's text, as it went to one address.
type sentMail struct {
	core.Delivery
	ship string
}

type incomingMail struct {
	core.Message
	waiting   bool
	collected []core.Delivery
}

// sentBy lists the mail of one ship, or of all if the call sign is empty.
func (b *Inbox) sentBy(callsign string) ([]sentMail, error) {
	elsewhere, err := b.station.ShipRecordsElsewhere(callsign)
	if err != nil {
		return nil, err
	}
	return b.sentAnywhere(callsign, elsewhere)
}

func (b *Inbox) sentAnywhere(callsign string, elsewhere []core.ShipRecord) (sent []sentMail, err error) {
	add := func(d core.Delivery, ship string) {
		// A copy that a route made is not the ship's own.
		if d.To.Scheme() == Scheme && d.Ship != "" && !d.System {
			sent = append(sent, sentMail{d, ship})
		}
	}
	texts, err := b.station.Correspondence(callsign, core.KindShip, station.ReplyWindow)
	for _, text := range texts {
		deliveries, readErr := b.station.Store().DeliveriesOf(text.ID)
		err = errors.Join(err, readErr)
		for _, d := range deliveries {
			add(d, text.From)
		}
	}
	for _, record := range elsewhere {
		add(deliveryOf(record), record.Ship)
	}
	slices.SortStableFunc(sent, func(a, b sentMail) int { return b.Created.Compare(a.Created) })
	return sent, err
}

func deliveryOf(record core.ShipRecord) core.Delivery {
	d := record.Delivery
	d.Text = record.Text
	return d
}

func (b *Inbox) historyOf(ship core.Ship) (h history, err error) {
	h.alphabet = ship.Alphabet
	elsewhere, err := b.station.ShipRecordsElsewhere(ship.Callsign)
	if err != nil {
		return h, err
	}
	if h.sent, err = b.sentAnywhere(ship.Callsign, elsewhere); err != nil {
		return h, err
	}
	messages, err := b.station.Correspondence(ship.Callsign, core.KindMail, station.ReplyWindow)
	unrouted, readErr := b.station.Store().Messages(store.Query{Party: ship.Callsign, Unhandled: true})
	err = errors.Join(err, readErr)
	mails := mailList{byFirstKey: map[string]*incomingMail{}}
	for _, message := range slices.DeleteFunc(messages, func(m core.Message) bool { return m.Envelope == nil }) {
		deliveries, readErr := b.station.Store().DeliveriesOf(message.ID)
		err = errors.Join(err, readErr)
		deliveries = slices.DeleteFunc(deliveries, func(d core.Delivery) bool { return !isOwnCopy(message, d) })
		if len(deliveries) == 0 {
			isUnrouted := slices.ContainsFunc(unrouted, func(m core.Message) bool { return m.ID == message.ID })
			mails.all = append(mails.all, &incomingMail{Message: message, waiting: isUnrouted})
		}
		for _, d := range deliveries {
			mails.add(message, d)
		}
	}
	for _, record := range elsewhere {
		// A site that has taken a mail over from a dead one has no message of its own for it.
		if !record.IsOutgoing() && (record.Kind == core.KindMail || record.Delivery.MessageID == 0) {
			mails.add(record.Message(), deliveryOf(record))
		}
	}
	for _, mail := range mails.all {
		if mail.Kind == core.KindMail {
			h.incoming = append(h.incoming, *mail)
		}
	}
	return h, err
}

// isOwnCopy reports whether a delivery takes a mail to the mailbox that it was written to, here or at another site.
func isOwnCopy(mail core.Message, d core.Delivery) bool {
	return slices.ContainsFunc(mail.Envelope.To, func(to core.Address) bool {
		return to.Scheme() == station.SchemeMailbox && (d.To == to || strings.HasSuffix(string(d.To), "/"+string(to)))
	})
}

// A mailList holds each mail once, however many sites it has been to.
type mailList struct {
	all        []*incomingMail
	byFirstKey map[string]*incomingMail
}

func (l *mailList) add(message core.Message, d core.Delivery) {
	firstKey := cmp.Or(d.FirstKey, d.Key)
	mail := l.byFirstKey[firstKey]
	if mail == nil {
		mail = &incomingMail{Message: message}
		l.all, l.byFirstKey[firstKey] = append(l.all, mail), mail
	} else if d.FirstKey == "" {
		mail.Message = message // only the first site has its Message-ID
	}
	switch {
	case d.State == core.Queued:
		// The record from a site that is down says so for ever.
		mail.waiting = mail.waiting || d.Expires.IsZero() || time.Now().Before(d.Expires)
	case d.State == core.Delivered && d.To.Scheme() == station.SchemeMailbox:
		mail.collected = append(mail.collected, d)
	}
	mail.waiting = mail.waiting && len(mail.collected) == 0
}

// holds reports whether a mail is stored already, as it is when its sender never saw our answer.
func (h history) holds(a *arrival) bool {
	return a.id != "" && slices.ContainsFunc(h.incoming, func(m incomingMail) bool {
		switch {
		case m.Envelope.MailID != a.id:
			return false
		case m.Envelope.MailDigest == "": // an earlier release kept none
			return strings.TrimSpace(m.AsReceived().Text) == strings.TrimSpace(a.Text)
		}
		return m.Envelope.MailDigest == a.digest
	})
}

// known returns the texts that the ship has sent or collected.
func (h history) known(ship core.Ship) (texts []knownText) {
	for _, mail := range h.sent {
		texts = append(texts, knownTexts(mail.Text, mail.Subject, ship.Callsign)...)
	}
	for _, mail := range h.incoming {
		for _, d := range mail.collected {
			texts = append(texts, knownTexts(d.Text, d.Subject, d.From)...)
		}
	}
	return texts
}
