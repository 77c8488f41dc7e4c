package email

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sitorgate/sitorgate/core"
)

const unverifiedNote = "(Sender not verified)"

// A refusal is told to the sender.
type refusal struct {
	code   int // of SMTP
	reason string
}

func (r refusal) Error() string { return r.reason }

func refuse(format string, ship core.Ship) error {
	return refusal{550, fmt.Sprintf(format, ship.Callsign)}
}

func closedMailbox(ship core.Ship) error { return refuse("the mailbox of %s is closed", ship) }

// A verdict is what is to become of a mail for one ship.
type verdict struct {
	ship core.Ship
	// permitted is the address by which the sender may write to the ship, or "".
	permitted string
	message   *core.Message // nil if it is refused, or is stored already
	err       error
}

// judge must be followed by post, with b.posting held throughout.
func (b *Inbox) judge(ctx context.Context, ship core.Ship, a *arrival) verdict {
	h, err := b.historyOf(ship)
	v := verdict{ship: ship, permitted: h.permittedAs(ship, a), err: err}
	if err != nil || h.holds(a) {
		return v
	}
	message := core.Message{
		Kind: core.KindMail, Source: b.Name(), From: a.from(), To: ship.Callsign, Subject: a.subject,
		Envelope: &core.Envelope{To: b.destinations(ship), MailID: a.id, MailDigest: a.digest},
	}
	about, returned := returnedMail{}, false
	if a.isBounce(v.permitted != "") {
		about, returned = a.returned(h.sent, b.config.Domain)
	}
	switch {
	case ship.Closed:
		v.err = closedMailbox(ship)
	case returned:
		message.From, message.Subject, message.Envelope.System = "", "Automatic answer", true
		message.Text, message.Envelope.Thread = a.bounceReport(about), []string{about.Key + "@" + b.config.Domain}
	case a.isAutomatic() && strings.HasSuffix(a.id, "@"+b.config.Domain):
		v.permitted, v.err = "", refusal{554, "this mail came from this station, and would loop"}
	case v.permitted != "":
		v.err = b.fill(ctx, &message, a, h, v)
	case a.returnPath == "":
		v.err = refuse("%s sent no such mail", ship)
	default:
		v.err = refuse("you are not among those who may write to %s", ship)
	}
	if errors.Is(v.err, errForged) {
		v.permitted = ""
	}
	if v.err == nil {
		v.err = b.checkQuota(h, message)
	}
	if v.err == nil {
		v.message = &message
	}
	return v
}

// fill gives a message the words of a mail from a permitted sender.
func (b *Inbox) fill(ctx context.Context, message *core.Message, a *arrival, h history, v verdict) (err error) {
	verified := true
	if b.config.Resolver != nil {
		if verified, err = a.verify(ctx, b.config.Resolver, v.permitted); err != nil {
			return err
		}
	}
	if a.unreadable != nil {
		return refusal{554, a.unreadable.Error()}
	}
	envelope := message.Envelope
	if message.Text, envelope.Attachments, err = b.reduce(v.ship, a, h.known(v.ship)); err != nil {
		return err
	}
	if !verified {
		message.Text = unverifiedNote + "\n" + message.Text
	}
	envelope.Thread, envelope.ReplyTo = a.thread(), a.replyTo()
	// Anyone may write to the postmaster, so a report on that could go to a forged address.
	if reportTo := a.reportTo(v.permitted); reportTo != "" && !strings.EqualFold(v.ship.Callsign, postmaster) {
		envelope.ReportTo = core.Address(Scheme + ":" + reportTo)
	}
	if a.isUrgent() && verified && h.hasRoomAhead(*message) {
		envelope.Priority = core.Urgent
	}
	return nil
}

func (b *Inbox) post(v verdict) error {
	if v.message == nil {
		return nil
	}
	_, err := b.station.Submit(*v.message)
	return err
}
