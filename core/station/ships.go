package station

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

const (
	// defaultDailyMail is a ship's limit unless its entry sets another.
	defaultDailyMail = 20
	// ReplyWindow is how long after one mail another counts as a reply to it.
	ReplyWindow = 30 * 24 * time.Hour

	schemeMail = "mail"
)

// Ships returns the register.
func (s *Station) Ships() []core.Ship { return s.settings().Ships }

// Ship finds a ship by its call sign.
func (s *Station) Ship(callsign string) (core.Ship, bool) {
	ships := s.Ships()
	i := slices.IndexFunc(ships, func(ship core.Ship) bool { return strings.EqualFold(ship.Callsign, callsign) })
	if i < 0 {
		return core.Ship{}, false
	}
	return ships[i], true
}

// SetShipsElsewhere names the ships that other stations serve, whose mail is passed on to them.
func (s *Station) SetShipsElsewhere(callsigns []string) { s.elsewhere.Store(&callsigns) }

// Callsigns returns those of the ships that mail can reach, here or elsewhere.
func (s *Station) Callsigns() (callsigns []string) {
	if elsewhere := s.elsewhere.Load(); elsewhere != nil {
		callsigns = slices.Clone(*elsewhere)
	}
	for _, ship := range s.Ships() {
		if !ship.Closed && !slices.Contains(callsigns, ship.Callsign) {
			callsigns = append(callsigns, ship.Callsign)
		}
	}
	return callsigns
}

// Correspondence returns the messages of one kind from or to a ship within a time, newest first.
func (s *Station) Correspondence(callsign string, kind core.Kind, within time.Duration) ([]core.Message, error) {
	return s.store.Messages(store.Query{Kind: kind, Party: callsign, Since: time.Now().Add(-within), Newest: true})
}

// A ShipText is one that a registered ship hands in.
type ShipText struct {
	Ship, Source  string
	To            []core.Address
	Subject, Text string
	Priority      core.Priority
	// ReplyTo is the ID of a mail to this ship that the text answers. Without it, a
	// text with no subject of its own answers the addressee's last mail.
	ReplyTo int64
}

// Accept returns the text's reference once it is on the disk. The ship's mailbox is
// told what becomes of it. An error is fit to send to the ship.
func (s *Station) Accept(text ShipText) (int64, error) {
	ship, known := s.Ship(text.Ship)
	if !known {
		return 0, fmt.Errorf("%q is not in the register", text.Ship)
	}
	envelope := &core.Envelope{Priority: text.Priority, Handling: core.Handling{Ship: ship.Callsign, ReportTo: ship.Mailbox(), Receipt: true}}
	message := core.Message{Kind: core.KindShip, Source: text.Source, From: ship.Callsign, Subject: text.Subject, Text: text.Text, Envelope: envelope}
	for _, to := range text.To {
		resolved, err := s.queue.resolve(to)
		if err != nil {
			return 0, err
		}
		envelope.To = append(envelope.To, resolved)
	}
	if err := s.thread(&message, text.ReplyTo); err != nil {
		return 0, err
	}
	if len(envelope.To) == 0 || len(envelope.To) > MaxRecipients {
		return 0, fmt.Errorf("give from 1 to %d addresses", MaxRecipients)
	}
	s.accepting.Lock()
	defer s.accepting.Unlock()
	if err := s.checkDailyMail(ship, envelope); err != nil {
		return 0, err
	}
	return s.Submit(message)
}

func (s *Station) thread(reply *core.Message, replyTo int64) error {
	received, err := s.Correspondence(reply.From, core.KindMail, ReplyWindow)
	if err != nil {
		return err
	}
	upper := strings.ToUpper(reply.Subject)
	answers := reply.Subject == "" || strings.HasPrefix(upper, "RE:") || strings.HasPrefix(upper, "RE ")
	sender := func(m core.Message) core.Address { return core.Address(schemeMail + ":" + m.From) }
	i := slices.IndexFunc(received, func(m core.Message) bool {
		addressed := slices.ContainsFunc(reply.Envelope.To, func(to core.Address) bool { return strings.EqualFold(string(to), string(sender(m))) })
		return m.Envelope != nil && !m.Envelope.System && (m.ID == replyTo || replyTo == 0 && answers && addressed)
	})
	if i < 0 && replyTo != 0 {
		return fmt.Errorf("you have no mail %d", replyTo)
	} else if i < 0 {
		return nil
	}
	original := received[i]
	if replyTo != 0 {
		reply.Envelope.To = append(reply.Envelope.To, sender(original))
	}
	if reply.Envelope.Thread = original.Envelope.Thread; answers && original.Subject != "" {
		reply.Subject = "Re: " + strings.TrimPrefix(original.Subject, "Re: ")
	}
	return nil
}

// checkDailyMail keeps a forged identity from making the station a spam relay. Urgent
// traffic has no exemption, since a forger could claim it.
func (s *Station) checkDailyMail(ship core.Ship, envelope *core.Envelope) error {
	mails := func(e *core.Envelope) int {
		return len(slices.DeleteFunc(slices.Clone(e.To), func(to core.Address) bool { return to.Scheme() != schemeMail }))
	}
	count := mails(envelope)
	if count == 0 {
		return nil
	}
	today, err := s.Correspondence(ship.Callsign, core.KindShip, 24*time.Hour)
	for _, earlier := range today {
		count += mails(earlier.Envelope)
	}
	if limit := cmp.Or(ship.DailyMail, defaultDailyMail); count > limit {
		err = errors.Join(err, fmt.Errorf("your limit is %d mails in 24 hours", limit))
	}
	return err
}
