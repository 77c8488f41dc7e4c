package email

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// A refusal is told to the sender.
type refusal struct {
	code   int // of SMTP
	reason string
}

func (r refusal) Error() string { return r.reason }

func refuse(format string, ship core.Ship) error {
	return refusal{550, fmt.Sprintf(format, ship.Callsign)}
}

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
		Envelope: &core.Envelope{To: []core.Address{ship.Mailbox()}, MailID: a.id, MailDigest: a.digest()},
	}
	if forward := b.forward(ship.Callsign); forward != nil {
		message.Envelope.To = forward.To
	}
	about, returned := a.returned(h.sent)
	switch {
	case ship.Closed:
		v.err = refuse("the mailbox of %s is closed", ship)
	case returned && (a.saysItIsABounce() || v.permitted == "" && (a.isAutomatic() || failureSubject.MatchString(a.subject))):
		message.From, message.Subject, message.Envelope.System = "", "Automatic answer", true
		message.Text = a.bounceReport(about)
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
		if verified, err = verify(ctx, b.config.Resolver, a, v.permitted); err != nil {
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
		message.Text = "(Sender not verified)\n" + message.Text
	}
	envelope.Thread, envelope.ReplyTo = a.thread(), usable(a.Header.Addresses("Reply-To"))
	// Anyone may write to the postmaster, so a report on that could go to a forged address.
	if !a.isAutomatic() && len(usable([]string{a.returnPath})) > 0 && !strings.EqualFold(v.ship.Callsign, postmaster) {
		envelope.ReportTo = core.Address(Scheme + ":" + a.returnPath)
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

// tellSender is for a refusal that no SMTP answer can carry. Call it only for a
// permitted sender: any other address may be forged.
func (b *Inbox) tellSender(a *arrival, address string, why error) error {
	if a.isAutomatic() || len(usable([]string{address})) == 0 {
		return nil
	}
	_, err := b.station.Send(station.Outgoing{
		To: []core.Address{core.Address(Scheme + ":" + address)}, Subject: "Not delivered: " + a.subject,
		Text: fmt.Sprintf("Your mail was refused: %v.", why), Handling: core.Handling{System: true, Thread: a.thread()},
		Step: "refused " + a.id + a.Header.Get("Date") + a.digest(),
	})
	return err
}

// tellShip is for a refused mail whose sender is a robot, which would read no refusal.
func (b *Inbox) tellShip(a *arrival, ship core.Ship, why error) error {
	_, err := b.station.Send(station.Outgoing{
		To: []core.Address{ship.Mailbox()}, Handling: core.Handling{System: true},
		Text: fmt.Sprintf("Mail from %s was refused: %v", a.from(), why),
		Step: "refused " + time.Now().UTC().Format(time.DateOnly), // the same words come once a day
	})
	return err
}
