package email

import (
	"errors"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
)

// A history is a ship's mail within station.ReplyWindow, newest first.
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
func (b *Inbox) sentBy(callsign string) (sent []sentMail, err error) {
	texts, err := b.station.Correspondence(callsign, core.KindShip, station.ReplyWindow)
	for _, text := range texts {
		deliveries, readErr := b.station.Store().DeliveriesOf(text.ID)
		err = errors.Join(err, readErr)
		for _, d := range deliveries {
			// A copy that a route made is not the ship's own.
			if d.To.Scheme() == Scheme && d.Ship != "" && !d.System {
				sent = append(sent, sentMail{d, text.From})
			}
		}
	}
	return sent, err
}

func (b *Inbox) historyOf(ship core.Ship) (h history, err error) {
	h.alphabet = ship.Alphabet
	if h.sent, err = b.sentBy(ship.Callsign); err != nil {
		return h, err
	}
	messages, err := b.station.Correspondence(ship.Callsign, core.KindMail, station.ReplyWindow)
	unrouted, readErr := b.station.Store().Messages(store.Query{Party: ship.Callsign, Unhandled: true})
	err = errors.Join(err, readErr)
	for _, message := range slices.DeleteFunc(messages, func(m core.Message) bool { return m.Envelope == nil }) {
		mail := incomingMail{Message: message}
		mail.waiting = slices.ContainsFunc(unrouted, func(m core.Message) bool { return m.ID == message.ID })
		deliveries, readErr := b.station.Store().DeliveriesOf(message.ID)
		err = errors.Join(err, readErr)
		for _, d := range deliveries {
			switch {
			case !slices.Contains(message.Envelope.To, d.To) || d.To.Scheme() != station.SchemeMailbox:
			case d.State == core.Queued:
				mail.waiting = true
			case d.State == core.Delivered:
				mail.collected = append(mail.collected, d)
			}
		}
		h.incoming = append(h.incoming, mail)
	}
	return h, err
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
