package intake

import (
	"context"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/queue"
)

// A warning that was too far away for a route when it came is sent by that route once the station has come
// near enough, or has lost its position.

const (
	// approachEvery is how often that is looked at, while the station moves: every half mile at 30 knots.
	approachEvery = time.Minute
	// awaitFix lets a GPS start, or recover, before every warning counts as one that may be near.
	awaitFix = 10 * time.Minute
)

// An approach remembers the last look.
type approach struct {
	isDone   bool           // one has succeeded
	position *core.Position // nil if it was not known
	time     time.Time
	lostAt   time.Time // when the position was first missed, or zero while there is one
}

// isDue reports whether a look now could find what the last one did not.
func (a *approach) isDue(position *core.Position, now time.Time) bool {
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
	return (!a.isDone || !isSamePlace) && now.Sub(a.time) >= approachEvery
}

// routeApproached is called when no message is unhandled.
func (h handler) routeApproached(ctx context.Context, last *approach) {
	var position *core.Position
	if fix := h.Warnings.Position(); fix != nil {
		position = &fix.Position
	}
	limited := withDistance(h.settings.Load().Routes)
	if len(limited) == 0 || !last.isDue(position, time.Now()) {
		return
	}
	inForce, err := h.handledInForce()
	for i := 0; i < len(inForce) && err == nil; i++ {
		err = h.routeAgain(ctx, inForce[i], func(stored *core.Message) []Route {
			return slices.DeleteFunc(slices.Clone(limited), func(r Route) bool { return r.matches(stored) || !r.matches(&inForce[i]) })
		})
	}
	last.time = time.Now()
	if err == nil {
		last.position, last.isDone = position, true
	} else if ctx.Err() == nil {
		h.Log.Error("cannot route the warnings that are now near the station's position; this will be tried again", "error", err)
	}
}

func withDistance(routes []Route) []Route {
	return slices.DeleteFunc(slices.Clone(routes), func(r Route) bool { return r.Within == 0 })
}

// routeAgain offers a warning to the routes that are chosen for it as it is stored. It stores
// the warning's new range with the deliveries, so that no route takes it twice.
func (h handler) routeAgain(ctx context.Context, now core.Message, choose func(stored *core.Message) []Route) error {
	stored, err := h.Store.Message(now.ID)
	if err != nil || stored.Warning == nil {
		return err
	}
	chosen := choose(&stored)
	if len(chosen) == 0 {
		return nil
	}
	earlier, err := h.Store.DeliveriesOf(now.ID)
	if err != nil {
		return err
	}
	occasion, err := h.Queue.OccasionOf(now)
	if err != nil {
		return err
	}
	now.Envelope = nil // its own addresses have had it
	var deliveries []core.Delivery
	if slices.ContainsFunc(chosen, func(r Route) bool { return r.matches(&now) }) {
		deliveries = slices.DeleteFunc(h.prepareRouted(h.route(ctx, &now, chosen), occasion), func(d core.Delivery) bool {
			return slices.ContainsFunc(earlier, func(e core.Delivery) bool { return e.To == d.To })
		})
	}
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
			return batch.Enqueue(deliveries)
		})
	})
}
