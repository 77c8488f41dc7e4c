package telex

import (
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// A circular may reach this centre by way of several sites, none of which knows the others' lists.

// mostTwinsBack is how many of a sender's latest messages are searched for an earlier copy.
const mostTwinsBack = 200

// sentByOtherWays returns the places here that have had a relayed telegram from an earlier copy of it.
// If the store cannot say, it returns none: a repeat is better than a loss.
func (s *Switch) sentByOtherWays(text core.Delivery) map[string]bool {
	if text.Telegram == nil || text.System || text.MessageID <= 0 || len(text.Via) == 0 {
		return nil
	}
	query := store.Query{Party: text.From, BeforeID: text.MessageID, Newest: true, Limit: mostTwinsBack}
	earlier, _ := s.station.Store().Messages(query)
	sent := map[string]bool{}
	for _, message := range earlier {
		if !isTwin(message, text) {
			continue
		}
		all, err := s.divide(s.targetsOf(*message.Envelope), relayOf(message.Envelope.Telegram), nil)
		if err != nil {
			continue // it was refused whole
		}
		for _, o := range all.reached {
			sent[s.placeOf(o)] = true
		}
	}
	return sent
}

func isTwin(message core.Message, text core.Delivery) bool {
	envelope := message.Envelope
	if envelope == nil || envelope.Telegram == nil || len(envelope.Via) == 0 || envelope.System || message.Marked(core.Dropped) {
		return false
	}
	ours, theirs := text.Telegram, envelope.Telegram
	sameHeading := theirs.Origin == ours.Origin && theirs.Taken.Equal(ours.Taken) && theirs.Note == ours.Note
	return sameHeading && envelope.Via[0] == text.Via[0] && envelope.Ref == text.Ref && message.Text == text.Text
}

// targetsOf returns the addresses that a relayed copy has here.
func (s *Switch) targetsOf(envelope core.Envelope) (targets []string) {
	for _, address := range envelope.To {
		if address.Scheme() != Scheme {
			continue
		}
		circulars := s.circularsFor(address, relayOf(envelope.Telegram))
		for _, circular := range circulars {
			targets = append(targets, s.ownCircular(circular).String())
		}
		if len(circulars) == 0 {
			targets = append(targets, address.Target())
		}
	}
	return targets
}

// goesOn reports whether an outlet's copy is for another centre, which may have more to do with it than an earlier one asked.
func (d *directory) goesOn(o outlet) bool { return o.isAtAnotherSite() || d.mayLeadToFarList(o) }
