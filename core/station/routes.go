package station

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/wildcard"
)

// A Route sends the messages that meet all its conditions to some addresses. An
// empty condition is always met, and letter case never matters.
type Route struct {
	Name string // for errors

	Kind core.Kind
	// These are patterns, in which * stands for any text.
	Source, From, Addressee, Subject string
	Contains                         string
	Tag                              string
	// NavtexStations and NavtexSubjects are sets of letters.
	NavtexStations, NavtexSubjects string

	To       []core.Address
	Priority core.Priority
}

func (r *Route) matches(m *core.Message) bool {
	var header core.Navtex
	if m.Navtex != nil {
		header = *m.Navtex
	}
	return (r.Kind == "" || r.Kind == m.Kind) &&
		fits(r.Source, m.Source) && fits(r.From, m.From) && fits(r.Addressee, m.To) && fits(r.Subject, m.Subject) &&
		strings.Contains(words(m.Text), words(r.Contains)) &&
		(r.Tag == "" || slices.ContainsFunc(m.Tags, func(tag string) bool { return strings.EqualFold(tag, r.Tag) })) &&
		among(r.NavtexStations, header.Station) && among(r.NavtexSubjects, header.Subject)
}

func fits(pattern, text string) bool { return pattern == "" || wildcard.Match(pattern, text) }

// words lets a phrase match across a line end.
func words(text string) string { return strings.Join(strings.Fields(strings.ToUpper(text)), " ") }

// among passes a letter that was not received: it may have been one of them.
func among(letters, letter string) bool {
	return letters == "" || letter != "" && strings.Contains(letters+"*", letter)
}

func (s *Station) checkRoutes(routes []Route) error {
	for _, route := range routes {
		for _, to := range route.To {
			if _, err := s.queue.resolve(to); err != nil {
				return fmt.Errorf("%s: %w", cmp.Or(route.Name, "a route"), err)
			}
		}
	}
	for _, lane := range s.queue.currentLanes() {
		if lane.lines == nil {
			continue
		}
		for _, to := range lane.lines.Outlets() {
			if _, err := s.queue.resolve(to); err != nil {
				return fmt.Errorf("%s: %w", lane.scheme, err)
			}
		}
	}
	return nil
}

// route returns what to send, one address in each, so that a bad one costs no other.
func (s *Station) route(ctx context.Context, message *core.Message) (routed []Outgoing) {
	var to []core.Address
	priorities := map[core.Address]core.Priority{}
	var envelope core.Envelope
	if message.Envelope != nil {
		envelope = *message.Envelope
	}
	for _, route := range append([]Route{{To: envelope.To, Priority: envelope.Priority}}, s.settings().Routes...) {
		if !route.matches(message) {
			continue
		}
		for _, address := range route.To {
			if earlier, known := priorities[address]; !known {
				to, priorities[address] = append(to, address), route.Priority
			} else {
				priorities[address] = max(earlier, route.Priority)
			}
		}
	}
	for name, hook := range hooks[RouteHook](s) {
		chosen, err := hook.OnRoute(ctx, *message, to)
		if err == nil && len(chosen) > MaxRecipients {
			err = fmt.Errorf("%d addresses are too many: the limit is %d", len(chosen), MaxRecipients)
		}
		if err != nil {
			s.hookFailed(ctx, name, "route", err)
			message.Mark(core.HookFailed)
			continue
		}
		to = chosen
	}
	subject := message.Subject
	if message.Envelope == nil {
		subject = cmp.Or(subject, strings.ToUpper(string(message.Kind))+" from "+cmp.Or(message.From, message.Source))
	}
	if message.Marked(core.Incomplete) {
		subject = strings.TrimSuffix(subject, " (incomplete)") + " (incomplete)"
	}
	for _, address := range to {
		out := Outgoing{To: []core.Address{address}, From: message.From, Subject: subject, Text: message.Text, Priority: priorities[address], Cause: message.ID}
		_, planned := priorities[address]
		rerouted := envelope.Telegram != nil && !planned
		// A copy that the station itself routes is none of the sender's business.
		if out.Telegram = envelope.Telegram; slices.Contains(envelope.To, address) || rerouted {
			out.Handling = envelope.Handling
		}
		if rerouted {
			out.Priority = envelope.Priority
		}
		routed = append(routed, out)
	}
	return routed
}

// prepareRouted gives a Switch its addresses together, so that each line gets one copy.
// The sender is told of an address that cannot be used.
func (s *Station) prepareRouted(cause *core.Message, routed []Outgoing) (deliveries []core.Delivery) {
	refuse := func(out Outgoing, err error) {
		s.log.Error("a message cannot go where it was routed", "message", out.Cause, "to", out.To[0], "error", err)
		failed, occasion := s.draft(out, cause)
		failed.To, failed.State, failed.LastError = out.To[0], core.Failed, err.Error()
		if failed.Telegram != nil && len(out.To) == 1 {
			failed.Telegram = new(*failed.Telegram)
			failed.Telegram.Addresses = "" // the report names only the one that failed
		}
		failed.Key = keyOf(occasion, failed)
		deliveries = append(deliveries, s.queue.reportOn(failed, false)...)
	}
	var groups []Outgoing
	for _, out := range routed {
		to, err := s.queue.resolve(out.To[0])
		if err != nil {
			refuse(out, err)
			continue
		}
		i := slices.IndexFunc(groups, func(group Outgoing) bool {
			return group.To[0].Scheme() == to.Scheme() && group.Priority == out.Priority && group.ReportTo == out.ReportTo
		})
		if i >= 0 && s.queue.lane(to.Scheme()).lines != nil {
			groups[i].To = append(groups[i].To, to)
		} else {
			groups = append(groups, out)
		}
	}
	for _, group := range groups {
		prepared, err := s.prepare(group, cause)
		if err != nil {
			refuse(group, err)
		}
		deliveries = append(deliveries, prepared...)
	}
	return deliveries
}
