package intake

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
	"github.com/sitorgate/sitorgate/core/internal/msi"
	"github.com/sitorgate/sitorgate/core/internal/queue"
	"github.com/sitorgate/sitorgate/internal/wildcard"
)

// A Route is as station.Route.
type Route struct {
	Name                                            string
	Kind                                            core.Kind
	Source, From, Addressee, Subject, Contains, Tag string
	NavtexStations, NavtexSubjects                  string
	Within                                          float64
	To                                              []core.Address
	Priority                                        core.Priority
}

type routeHook interface {
	OnRoute(ctx context.Context, message core.Message, to []core.Address) ([]core.Address, error)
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
		among(r.NavtexStations, header.Station) && among(r.NavtexSubjects, header.Subject) &&
		(r.Within == 0 || m.Warning != nil && msi.Applies(*m) && m.Warning.MayBeWithin(r.Within))
}

func fits(pattern, text string) bool { return pattern == "" || wildcard.Match(pattern, text) }

// words lets a phrase match across a line end.
func words(text string) string { return strings.Join(strings.Fields(strings.ToUpper(text)), " ") }

// among passes a letter that was not received: it may have been one of them.
func among(letters, letter string) bool {
	return letters == "" || letter != "" && strings.Contains(letters+"*", letter)
}

// CheckRoutes checks every address that some routes, or a switch's config, name.
func (in *Intake) CheckRoutes(routes []Route) error {
	for _, route := range routes {
		for _, to := range route.To {
			if _, err := in.Queue.Resolve(to); err != nil {
				return fmt.Errorf("%s: %w", cmp.Or(route.Name, "a route"), err)
			}
		}
	}
	return in.Queue.CheckOutlets()
}

// route returns what to send, one address in each, so that a bad one costs no other.
func (in *Intake) route(ctx context.Context, message *core.Message, routes []Route) (routed []queue.Outgoing) {
	var to []core.Address
	priorities := map[core.Address]core.Priority{}
	var envelope core.Envelope
	if message.Envelope != nil {
		envelope = *message.Envelope
	}
	for _, route := range append([]Route{{To: envelope.To, Priority: envelope.Priority}}, routes...) {
		if !route.matches(message) {
			in.tellIfTooFar(route, message)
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
	for name, hook := range hooks.Each[routeHook](in.Extensions) {
		chosen, err := hook.OnRoute(ctx, *message, to)
		if err == nil && len(chosen) > queue.MaxRecipients {
			err = fmt.Errorf("%d addresses are too many: the limit is %d", len(chosen), queue.MaxRecipients)
		}
		if err != nil {
			hooks.Failed(ctx, in.Log, name, "route", err)
			message.Mark(core.HookFailed)
			continue
		}
		to = chosen
	}
	subject := message.Subject
	if message.Envelope == nil {
		subject = cmp.Or(subject, strings.ToUpper(string(message.Kind))+" from "+cmp.Or(message.From, message.Source))
	}
	if note := " (may be Cyrillic)"; message.Marked(core.MaybeCyrillic) && !strings.Contains(subject, note) {
		subject += note
	}
	if note := " (has a gap)"; message.Marked(core.Gap) && !strings.Contains(subject, note) {
		subject += note
	}
	if message.Marked(core.Incomplete) {
		subject = strings.TrimSuffix(subject, " (incomplete)") + " (incomplete)"
	}
	for _, address := range to {
		out := queue.Outgoing{To: []core.Address{address}, From: message.From, Subject: subject, Text: message.Text, Priority: priorities[address], Cause: message.ID}
		// A copy that the station itself routes is none of the sender's business.
		if slices.Contains(envelope.To, address) {
			out.Handling = envelope.Handling
		}
		_, planned := priorities[address]
		routed = append(routed, queue.Redirected(out, envelope, !planned))
	}
	return routed
}

// tellIfTooFar logs why a route has left a warning out, if only its distance is to blame.
func (in *Intake) tellIfTooFar(route Route, m *core.Message) {
	within := route.Within
	route.Within = 0
	if within > 0 && m.Warning != nil && !m.Warning.MayBeWithin(within) && route.matches(m) {
		in.Log.Info("a warning is too far away for a route", "message", m.ID, "subject", m.Subject, "miles", math.Round(m.Warning.Distance), "within", within)
	}
}

// prepareRouted gives a Switch its addresses together, so that each line gets one copy.
// The sender is told of an address that cannot be used.
func (in *Intake) prepareRouted(routed []queue.Outgoing, occasion queue.Occasion) (deliveries []core.Delivery) {
	refuse := func(out queue.Outgoing, err error) {
		in.Log.Error("a message cannot go where it was routed", "message", out.Cause, "to", out.To[0], "error", err)
		deliveries = append(deliveries, in.Queue.Refuse(out, occasion, err)...)
	}
	var groups []queue.Outgoing
	for _, out := range routed {
		to, err := in.Queue.Resolve(out.To[0])
		if err != nil {
			refuse(out, err)
			continue
		}
		i := slices.IndexFunc(groups, func(group queue.Outgoing) bool {
			return group.To[0].Scheme() == to.Scheme() && group.Priority == out.Priority && group.ReportTo == out.ReportTo
		})
		if i >= 0 && in.Queue.IsSwitched(to) {
			groups[i].To = append(groups[i].To, to)
		} else {
			groups = append(groups, out)
		}
	}
	for _, group := range groups {
		prepared, err := in.Queue.Prepare(group, occasion)
		if err != nil {
			refuse(group, err)
		}
		deliveries = append(deliveries, prepared...)
	}
	return deliveries
}
