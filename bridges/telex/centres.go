package telex

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// This file takes what another site's switch sends over the trunk for this one to act on: commands and circulars.

// OnRoute implements station.RouteHook. It hands a circular from another site to our own list of that
// name (§ 10.12), and obeys a command (§ 8.2.2).
func (s *Switch) OnRoute(ctx context.Context, message core.Message, to []core.Address) (routed []core.Address, err error) {
	envelope := message.Envelope
	if envelope == nil || envelope.Telegram == nil || len(envelope.Via) == 0 || envelope.System {
		return to, nil
	}
	for _, address := range to {
		if address.Scheme() != Scheme || !slices.Contains(envelope.To, address) {
			routed = append(routed, address)
			continue
		}
		circulars := s.circularsFor(address, relayOf(envelope.Telegram))
		switch {
		case len(circulars) > 0:
			for _, circular := range circulars {
				routed = append(routed, core.Address(Scheme+":"+s.ownCircular(circular).String()))
			}
		case len(envelope.To) == 1 && envelope.ReportTo != "" && s.isMachine(address):
			err = s.obeySite(ctx, message)
		default:
			routed = append(routed, address)
		}
	}
	return routed, err
}

// circularsFor returns those that one of a copy's addresses stands for.
func (s *Switch) circularsFor(address core.Address, relay core.Relay) (circulars []core.Circular) {
	if len(relay.Circulars) == 0 || s.isMachine(address) {
		return nil
	}
	isCentre := s.isOwnName(address)
	for _, circular := range relay.Circulars {
		if circular.For == address.Target() || circular.For == "" && isCentre {
			circulars = append(circulars, circular)
		}
	}
	return circulars
}

func (s *Switch) obeySite(ctx context.Context, message core.Message) error {
	envelope := message.Envelope
	heading := envelope.Telegram
	a := asker{Switch: s, name: cmp.Or(heading.Line, message.From), origin: heading.Origin, taken: s.now(), reportTo: envelope.ReportTo}
	a.site = envelope.Via[0]
	a.latin = telegram.WordsFor(a.name) == telegram.Latin
	e := a.obey(entry{}, commandIn(message.Text, heading))
	return s.station.Persist(ctx, func(batch *station.Batch) error {
		// After a crash the message is routed again.
		if fresh, err := batch.FirstSight(fmt.Sprint("command ", message.ID)); !fresh {
			return err
		}
		return e.store(batch)
	})
}

// commandIn leaves out the lines that head a text which came by no line, such as a ship's.
func commandIn(text string, heading *core.Telegram) string {
	if heading.Line != "" {
		return text
	}
	return senderLines.ReplaceAllString(text, "")
}

var senderLines = regexp.MustCompile(`^(FROM .*\n)?(SUBJECT .*\n)?`)

func (s *Switch) isOwnName(to core.Address) bool {
	addresses, err := telegram.ParseAddresses(to.Target())
	return err == nil && len(addresses) == 1 && telegram.Is(addresses[0].Index, s.Centre)
}

func (s *Switch) isMachine(to core.Address) bool {
	addresses, err := telegram.ParseAddresses(to.Target())
	if err != nil {
		return false
	}
	_, forMachine, _ := s.check(addresses)
	return forMachine
}
