package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/lanes"
	"github.com/sitorgate/sitorgate/core/internal/permit"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// giveWayTime is how often a lane looks whether its radio still has something more urgent.
const giveWayTime = 200 * time.Millisecond

// serve works a lane until nothing in it is due. It halts on a fault of the store that will not
// pass, since it could otherwise only send the same delivery again and again.
func (q *Queue) serve(ctx context.Context, s *scheme, lane lanes.Lane) (halted bool) {
	for ctx.Err() == nil {
		head, err := lane.Head(q.db, q.due())
		switch {
		case errors.Is(err, database.ErrNotFound):
			return false
		case err != nil:
		case q.outranked(s, lane, head.Priority):
			pause.For(ctx, giveWayTime)
		default:
			err = q.deliver(ctx, s, lane, head.ID)
		}
		switch {
		case err == nil || ctx.Err() != nil:
		case !database.MayPass(err):
			q.log.Error("part of the delivery queue has stopped until the next start: fix the error, then restart the station", "scheme", s.name, "lane", lane.Name, "error", err)
			s.halt.Store(new(fmt.Errorf("part of this bridge's delivery queue has stopped until the next start of the station: %w", err)))
			return true
		case q.finished.Load() != nil:
			return true
		default:
			pause.For(ctx, poll) // the upkeep reports the disk
		}
	}
	return false
}

// outranked reports whether a lane's radio has something more urgent that is due.
func (q *Queue) outranked(s *scheme, lane lanes.Lane, priority core.Priority) bool {
	if !s.onAir {
		return false
	}
	for _, rival := range q.allSchemes() {
		if !rival.onAir || rival.halt.Load() != nil {
			continue
		}
		head, err := lanes.Lane{Scheme: rival.name, Name: lane.Name}.Head(q.db, q.due())
		if err == nil && head.Priority > priority {
			return true
		}
	}
	return false
}

// deliver makes at most one attempt. Its error is the store's.
func (q *Queue) deliver(ctx context.Context, s *scheme, lane lanes.Lane, id int64) error {
	if err := q.clock.Check(); err != nil {
		return err
	}
	// The expiry is read after this, so nothing that the expiry watch has ended can begin.
	q.setUnderWay(id, true)
	defer q.setUnderWay(id, false)
	d, err := q.store.Delivery(id)
	switch {
	case errors.Is(err, database.ErrNotFound):
		return nil
	case err != nil:
		return q.failUnreadable(ctx, id, err)
	case d.State != core.Queued:
		return nil
	case hasExpired(d, time.Now()):
		q.setUnderWay(id, false)
		return q.expire(ctx, s.name)
	}
	counts, result := q.attempt(ctx, s, lane, d)
	if !counts {
		return nil
	}
	if result != nil && !core.IsPermanent(result) && !errors.Is(result, core.ErrPassedOn) {
		s.trouble.Store(&result)
	} else {
		s.trouble.Store(nil)
	}
	return q.Persist(ctx, func(batch *Batch) error { return batch.Settle(d, result) })
}

// attempt reports false if it was cut short, or never began.
func (q *Queue) attempt(ctx context.Context, s *scheme, lane lanes.Lane, d core.Delivery) (counts bool, result error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ctx, withdraw := permit.Grant(ctx, d.Expires)
	go func() {
		// The operator may cancel it from another process.
		for pause.For(ctx, poll) {
			state, _ := stateOf(q.db, d.ID)
			if state == core.Cancelled {
				q.log.Info("delivery cancelled while under way", "delivery", d.ID)
				cancel()
			}
			if hasExpired(d, time.Now()) || q.outranked(s, lane, d.Priority) {
				withdraw()
			}
		}
	}()
	result = (*s.bridge.Load()).Deliver(ctx, d)
	cutShort := result != nil && ctx.Err() != nil
	return !cutShort && !errors.Is(result, onair.ErrInhibited) && !errors.Is(result, permit.ErrWithdrawn), result
}

func stateOf(db database.Querier, id int64) (core.DeliveryState, error) {
	state, err := database.Value[string](db, "SELECT state FROM deliveries WHERE id = ?", id)
	return core.DeliveryState(state), err
}

func (q *Queue) setUnderWay(id int64, underWay bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if underWay {
		q.underWay[id] = true
	} else {
		delete(q.underWay, id)
	}
}

// failUnreadable takes a damaged record out of the way of those behind it.
func (q *Queue) failUnreadable(ctx context.Context, id int64, cause error) error {
	if database.MayPass(cause) {
		return cause
	}
	reason := "its record cannot be read: " + cause.Error()
	q.log.Error("delivery failed", "delivery", id, "error", reason)
	return q.Persist(ctx, func(batch *Batch) error {
		_, err := database.TxOf(batch.Tx).Exec("UPDATE deliveries SET state = 'failed', next_try = 0, last_error = ? WHERE id = ?", reason, id)
		return err
	})
}
