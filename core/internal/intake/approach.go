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
	// awaitFix lets a GPS start, or recover, before every warning counts as one that may be near.
	awaitFix = 10 * time.Minute
)

// An approach remembers the last look.
type approach struct {
	position *core.Position // nil if it was not known
	settings *Settings
	time     time.Time
	retryAt  time.Time // after a look that failed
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
	if position == nil && now.Sub(a.lostAt) < awaitFix {
		return false
	}
	isSamePlace := position == a.position || position != nil && a.position != nil && *position == *a.position
	return settings != a.settings || !isSamePlace && now.Sub(a.time) >= approachEvery
}

// routeApproached is called when no message is unhandled.
func (h handler) routeApproached(ctx context.Context, last *approach) {
	var position *core.Position
	if fix := h.Warnings.Position(); fix != nil {
		position = &fix.Position
	}
	settings := h.settings.Load()
	limited := slices.DeleteFunc(slices.Clone(settings.Routes), func(r Route) bool { return r.Within == 0 })
	if len(limited) == 0 || time.Now().Before(last.retryAt) || !last.isDue(position, settings, time.Now()) {
		return
	}
	inForce, err := h.Warnings.InForce(time.Now())
	for i := 0; i < len(inForce) && err == nil; i++ {
		err = h.routeAgain(ctx, inForce[i], limited, settings != last.settings)
	}
	if err == nil {
		last.position, last.settings, last.time = position, settings, time.Now()
	} else if ctx.Err() == nil {
		last.retryAt = time.Now().Add(approachEvery)
		h.Log.Error("cannot route the warnings that are now near the station's position; this will be tried again", "error", err)
	}
}

// routeAgain stores the message's new range with its deliveries, so that no route takes it twice.
// Routes that are new, as after a start or a reload, may not be those that it was first matched against.
func (h handler) routeAgain(ctx context.Context, now core.Message, limited []Route, routesAreNew bool) error {
	stored, err := h.Store.Message(now.ID)
	if err != nil || stored.Warning == nil {
		return err
	}
	earlier, err := h.Store.DeliveriesOf(now.ID)
	if err != nil {
		return err
	}
	hasHad := func(to core.Address) bool {
		return slices.ContainsFunc(earlier, func(e core.Delivery) bool { return e.To == to })
	}
	newlyMet := slices.DeleteFunc(slices.Clone(limited), func(r Route) bool {
		isOwed := routesAreNew && slices.ContainsFunc(r.To, func(to core.Address) bool { return !hasHad(to) })
		return !r.matches(&now) || r.matches(&stored) && !isOwed
	})
	if len(newlyMet) == 0 {
		return nil
	}
	occasion, err := h.Queue.OccasionOf(now)
	if err != nil {
		return err
	}
	now.Envelope = nil // its own addresses have had it
	deliveries := slices.DeleteFunc(h.prepareRouted(h.route(ctx, &now, newlyMet), occasion), func(d core.Delivery) bool { return hasHad(d.To) })
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if len(deliveries) > 0 {
		h.Log.Info("a warning has come near, or may have", "message", now.ID, "subject", now.Subject)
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
			return batch.Enqueue(deliveries)
		})
	})
}
