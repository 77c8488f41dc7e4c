package intake

import (
	"context"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/queue"
)

// A warning that was too far away for a route when it came is sent by that route once the station has come near enough.

// approachEvery is how often that is looked at, while the station moves: every half mile at 30 knots.
const approachEvery = time.Minute

// An approach remembers where the station was at the last look.
type approach struct {
	position core.Position
	time     time.Time
}

// routeApproached is called when no message is unhandled.
func (h handler) routeApproached(ctx context.Context, last *approach) {
	fix := h.Warnings.Position()
	if fix == nil || fix.Position == last.position || time.Since(last.time) < approachEvery {
		return
	}
	limited := slices.DeleteFunc(slices.Clone(h.settings.Load().Routes), func(r Route) bool { return r.Within == 0 })
	if len(limited) == 0 {
		return
	}
	inForce, err := h.Warnings.InForce(time.Now())
	for i := 0; i < len(inForce) && err == nil; i++ {
		err = h.routeAgain(ctx, inForce[i], limited)
	}
	last.time = time.Now()
	if err == nil {
		last.position = fix.Position
	} else if ctx.Err() == nil {
		h.Log.Error("cannot route the warnings that are now near the station's position; this will be tried again", "error", err)
	}
}

// routeAgain stores the message's new range with its deliveries, so that no route takes it twice.
func (h handler) routeAgain(ctx context.Context, now core.Message, limited []Route) error {
	stored, err := h.Store.Message(now.ID)
	if err != nil || stored.Warning == nil {
		return err
	}
	newlyMet := slices.DeleteFunc(slices.Clone(limited), func(r Route) bool { return r.matches(&stored) || !r.matches(&now) })
	if len(newlyMet) == 0 {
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
	deliveries := slices.DeleteFunc(h.prepareRouted(h.route(ctx, &now, newlyMet), occasion), func(d core.Delivery) bool {
		return slices.ContainsFunc(earlier, func(e core.Delivery) bool { return e.To == d.To })
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	h.Log.Info("a warning has come near", "message", now.ID, "subject", now.Subject)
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
