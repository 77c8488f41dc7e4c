package email

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/mail"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

const (
	owner     = "office@owner.example"
	fromOwner = "From: " + owner + "\n"
)

// A coast is a running station with two ships. Its mail goes to a folder.
type coast struct {
	*Inbox
	t *testing.T
}

// A starter tells when the station runs.
type starter chan struct{}

func (starter) Name() string                                  { return "starter" }
func (starter) Start(context.Context, *station.Station) error { return nil }
func (starter) Stop()                                         {}
func (starter) OnStop(context.Context) error                  { return nil }
func (s starter) OnStart(context.Context) error               { close(s); return nil }

func startCoast(t *testing.T, config InboxConfig) coast {
	t.Helper()
	config.Domain, config.From = "radio.example", "station@radio.example"
	inbox, running := NewInbox(config), make(starter)
	s, err := station.Open(station.Config{
		Data: t.TempDir(), Extensions: []station.Extension{inbox, running},
		Bridges: map[string]core.Bridge{Scheme: New(Config{From: mail.Address{Address: config.From}, Maildir: t.TempDir()})},
		Ships: []core.Ship{
			{ID: "PEARDBY", Callsign: "UFGE", Senders: []string{"*@owner.example"}, DailyMail: 20},
			{ID: "PEARDBV", Callsign: "GBTT", Senders: []string{"ada@example.org"}, DailyMail: 20},
		},
	})
	testkit.Must(t, err)
	done := make(chan error)
	go func() { done <- s.Run(t.Context()) }()
	select {
	case <-running:
	case err := <-done:
		t.Fatal(errors.Join(err, s.Close()))
	}
	t.Cleanup(func() { testkit.Must(t, errors.Join(<-done, s.Close())) })
	return coast{inbox, t}
}

func (c coast) settle() {
	testkit.Eventually(c.t, "every message to be routed", func() bool {
		unrouted, err := c.station.Store().Messages(store.Query{Unhandled: true})
		return err == nil && len(unrouted) == 0
	})
}

// sends returns the Message-ID of a mail from UFGE, once its receipt has been collected.
func (c coast) sends(to, subject, text string) string {
	c.t.Helper()
	reference, err := c.station.Accept(station.ShipText{Ship: "UFGE", To: []core.Address{core.Address("mail:" + to)}, Subject: subject, Text: text})
	testkit.Must(c.t, err)
	testkit.Eventually(c.t, "the receipt", func() bool { return strings.Contains(c.collects("UFGE"), to+": sent.") })
	deliveries, err := c.station.Store().DeliveriesOf(reference)
	testkit.Must(c.t, err)
	return "<" + deliveries[0].Key + "@radio.example>"
}

// collects empties a mailbox, and returns its texts.
func (c coast) collects(callsign string) string {
	c.settle()
	waiting, err := c.station.Mailbox(callsign)
	testkit.Must(c.t, err)
	var texts []string
	for _, delivery := range waiting {
		texts = append(texts, delivery.Text)
		testkit.Must(c.t, c.station.Collect(delivery.ID))
	}
	return strings.Join(texts, "|")
}

// arrives returns the SMTP code and text for a mail to UFGE.
func (c coast) arrives(a *arrival) string {
	ship, _ := c.ship("UFGE")
	err := c.takeSent(c.t.Context(), []core.Ship{ship}, a)
	c.settle()
	if refused, ok := errors.AsType[refusal](err); ok {
		return fmt.Sprint(refused.code, " ", refused.reason)
	}
	return fmt.Sprint(cmp.Or(err, errors.New("250")))
}

func (c coast) bySMTP(returnPath, raw string) string {
	return c.arrives(readArrival([]byte(raw), returnPath))
}

func (c coast) byIMAP(raw string) {
	c.t.Helper()
	testkit.Must(c.t, c.takeFetched(c.t.Context(), []byte(raw)))
	c.settle()
}

// notices returns what the station has written to senders.
func (c coast) notices() (all string) {
	for id := int64(1); ; id++ {
		d, err := c.station.Store().Delivery(id)
		if err != nil {
			return all
		}
		if d.System && d.To.Scheme() == Scheme {
			all += d.To.Target() + ": " + d.Text + "\n"
		}
	}
}
