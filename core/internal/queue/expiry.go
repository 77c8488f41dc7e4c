package queue

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// expiryBatch is how many deliveries are ended in one transaction.
const expiryBatch = 200

// hasExpired is never true of a delivery that was stored with no expiry.
func hasExpired(d core.Delivery, now time.Time) bool {
	return !d.Expires.IsZero() && !now.Before(d.Expires)
}

// Unexpired leaves out what has expired but is not yet on record as failed.
func (q *Queue) Unexpired(read func() ([]core.Delivery, error)) ([]core.Delivery, error) {
	if err := q.clock.Check(); err != nil {
		return nil, err
	}
	deliveries, err := read()
	now := time.Now()
	return slices.DeleteFunc(deliveries, func(d core.Delivery) bool { return hasExpired(d, now) }), err
}

// Offered keeps a mailbox's delivery from expiring while its reader is taking it, which would tell its sender that it never arrived.
func (q *Queue) Offered(d core.Delivery) {
	const poorLink, heading = time.Second / 3, time.Minute // for each byte, and for the rest
	until := time.Now().Add(heading + time.Duration(len(d.Text))*poorLink)
	if hasExpired(d, until) {
		q.mutex.Lock()
		defer q.mutex.Unlock()
		q.offered[d.ID] = until
	}
}

// Expired returns up to limit queued deliveries of a switch whose time has run out.
func (q *Queue) Expired(scheme string, now time.Time, limit int) ([]core.Delivery, error) {
	if err := q.clock.Check(); err != nil {
		return nil, err
	}
	return q.store.Expired(scheme, now, limit)
}

// watchExpiry ends what has waited too long, even behind a lane that is stuck or for a bridge that has gone.
func (q *Queue) watchExpiry(ctx context.Context) {
	var logged string
	for running := true; running; running = pause.For(ctx, poll) {
		err := q.expireAll(ctx)
		if err != nil && !database.MayPass(err) && err.Error() != logged {
			logged = err.Error()
			q.log.Error("cannot mark the expired deliveries as failed", "error", err)
		}
	}
}

func (q *Queue) expireAll(ctx context.Context) (failures error) {
	for name := ""; ctx.Err() == nil; {
		var err error
		name, err = database.Value[string](q.db,
			"SELECT scheme FROM deliveries INDEXED BY queued_by_expiry WHERE state = 'queued' AND scheme > ? ORDER BY scheme LIMIT 1", name)
		if errors.Is(err, database.ErrNotFound) {
			break
		} else if err != nil {
			return err
		}
		// Only a switch knows what its lines are printing.
		if s := q.scheme(name); s == nil || s.lines == nil {
			failures = errors.Join(failures, q.expire(ctx, name))
		}
	}
	return failures
}

// expire fails each delivery of a scheme whose time has run out, unless an attempt has it.
func (q *Queue) expire(ctx context.Context, scheme string) error {
	for ctx.Err() == nil {
		if count, err := q.expireSome(ctx, scheme); err != nil || count == 0 {
			return err
		}
	}
	return nil
}

func (q *Queue) expireSome(ctx context.Context, scheme string) (count int, _ error) {
	q.expiring.Lock()
	defer q.expiring.Unlock()
	if err := q.clock.Check(); err != nil {
		return 0, err
	}
	q.mutex.Lock()
	maps.DeleteFunc(q.offered, func(_ int64, until time.Time) bool { return time.Now().After(until) })
	inHand := len(q.underWay) + len(q.offered)
	q.mutex.Unlock()
	ids, err := database.Column[int64](q.db, `SELECT id FROM deliveries INDEXED BY queued_by_expiry
		WHERE state = 'queued' AND scheme = ? AND expires != 0 AND expires <= ? LIMIT ?`, scheme, database.Millis(time.Now()), expiryBatch+inHand)
	q.mutex.Lock()
	ids = slices.DeleteFunc(ids, func(id int64) bool { return q.underWay[id] || !q.offered[id].IsZero() })
	q.mutex.Unlock()
	var late []core.Delivery
	for i := 0; i < len(ids) && err == nil; i++ {
		d, unreadable := q.store.Delivery(ids[i])
		if unreadable != nil {
			err = q.failUnreadable(ctx, ids[i], unreadable)
		} else if hasExpired(d, time.Now()) {
			late = append(late, d)
		}
	}
	if err != nil || len(late) == 0 {
		return len(ids), err
	}
	return len(ids), q.Persist(ctx, func(batch *Batch) (err error) {
		for i := 0; i < len(late) && err == nil; i++ {
			err = batch.fail(late[i], q.expiryReason(late[i]), true)
		}
		return err
	})
}

func (q *Queue) expiryReason(d core.Delivery) string {
	switch s := q.scheme(d.To.Scheme()); {
	case s == nil:
		return fmt.Sprintf("it expired, and no bridge takes %s: addresses now", d.To.Scheme())
	case s.mailboxes != nil:
		return "it was not collected before it expired"
	case d.Attempts == 0:
		return "it expired before it could be sent"
	case d.Attempts == 1:
		return "expired after 1 attempt, which said: " + d.LastError
	}
	return fmt.Sprintf("expired after %d attempts; the last said: %s", d.Attempts, d.LastError)
}
