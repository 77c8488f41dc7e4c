package intake

import (
	"context"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/queue"
)

// A warning that was too far away for a route when it came is sent by that route later: once the station has come
// near enough, once it has lost its position, or once the config has changed so that the route takes it.

const (
	// approachEvery is how often that is looked at, while the station moves: every half mile at 30 knots.
	approachEvery = time.Minute
	// restingEvery is how often while it stands still, which is only to forget old offers.
	restingEvery = 24 * time.Hour
	// awaitFix lets a GPS start, or recover, before every warning counts as one that may be near.
	awaitFix = 10 * time.Minute
)

// An approach remembers the last look.
type approach struct {
	position *core.Position // nil if it was not known
	settings *Settings
	time     time.Time
	failed   bool
	tidied   time.Time // when old offers were last forgotten
	lostAt   time.Time // when the position was first missed, or zero while there is one
}

// isDue reports whether a look now could find what the last one did not.
func (a *approach) isDue(position *core.Position, settings *Settings, now time.Time) bool {
	switch {
	case position != nil:
		a.lostAt = time.Time{}
	case a.lostAt.IsZero():
		a.lostAt = now
	}
	isSamePlace := position == a.position || position != nil && a.position != nil && *position == *a.position
	switch {
	case position == nil && now.Sub(a.lostAt) < awaitFix:
		return false
	case settings != a.settings:
		return true
	case isSamePlace && !a.failed:
		return now.Sub(a.time) >= restingEvery
	}
	return now.Sub(a.time) >= approachEvery
}

// routeApproached is called when no message is unhandled.
func (h handler) routeApproached(ctx context.Context, last *approach) {
	var position *core.Position
	if fix := h.Warnings.Position(); fix != nil {
		position = &fix.Position
	}
	settings := h.settings.Load()
	limited := withDistance(settings.Routes)
	if len(limited) == 0 || !last.isDue(position, settings, time.Now()) {
		return
	}
	inForce, err := h.handledInForce()
	for i := 0; i < len(inForce) && err == nil; i++ {
		err = h.routeAgain(ctx, inForce[i], limited)
	}
	if err == nil && time.Since(last.tidied) >= restingEvery {
		err = h.forgetOldOffers()
		last.tidied = time.Now()
	}
	last.position = position
	last.settings = settings
	last.time = time.Now()
	last.failed = err != nil
	if err != nil && ctx.Err() == nil {
		h.Log.Error("cannot route the warnings that are now near the station's position; this will be tried again", "error", err)
	}
}

// handledInForce leaves out the warnings that the message hooks have yet to see.
func (h handler) handledInForce() ([]core.Message, error) {
	inForce, err := h.Warnings.InForce(time.Now())
	if err != nil {
		return nil, err
	}
	unhandled, err := h.unhandled(-1)
	return slices.DeleteFunc(inForce, func(m core.Message) bool { return slices.Contains(unhandled, m.ID) }), err
}

// owedRoutes returns the routes that take a warning, each with only the addresses that it has not been offered to.
func owedRoutes(m *core.Message, routes []Route, offered []core.Address) (owed []Route) {
	for _, route := range routes {
		route.To = slices.DeleteFunc(slices.Clone(route.To), func(to core.Address) bool { return slices.Contains(offered, to) })
		if len(route.To) > 0 && route.matches(m) {
			owed = append(owed, route)
		}
	}
	return owed
}

// routeAgain offers a warning to the addresses that are owed it, and stores its new range with the deliveries.
func (h handler) routeAgain(ctx context.Context, now core.Message, limited []Route) error {
	offered, err := h.offeredTo(now.ID)
	owed := owedRoutes(&now, limited, offered)
	if err != nil || len(owed) == 0 {
		return err
	}
	// Offers are recorded only while some route has a distance, so an address may have had the warning before that.
	earlier, err := h.Store.DeliveriesOf(now.ID)
	if err != nil {
		return err
	}
	occasion, err := h.Queue.OccasionOf(now)
	if err != nil {
		return err
	}
	now.Envelope = nil // its own addresses have had it
	deliveries := slices.DeleteFunc(h.prepareRouted(h.route(ctx, &now, owed), occasion), func(d core.Delivery) bool {
		return slices.ContainsFunc(earlier, func(e core.Delivery) bool { return e.To == d.To })
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if len(deliveries) > 0 {
		h.Log.Info("an earlier warning is now taken by a route with a distance", "message", now.ID, "subject", now.Subject)
	}
	return database.Persist(ctx, h.Log, func() error {
		h.saving.Lock()
		defer h.saving.Unlock()
		return h.Queue.Write(func(batch *queue.Batch) error {
			current, err := batch.Message(now.ID)
			if err != nil || current.Revision != now.Revision {
				return err // a better copy has come meanwhile, and has its own turn
			}
			current.Warning = now.Warning
			if err := batch.UpdateMessage(current); err != nil {
				return err
			}
			if err := recordOffers(batch.Tx, now.ID, withOffers(offered, owed, &now)); err != nil {
				return err
			}
			return batch.Enqueue(deliveries)
		})
	})
}
