package queue

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/journal"
	"github.com/sitorgate/sitorgate/core/internal/lanes"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// A Batch is one transaction. Whatever it queues is woken once it is on the disk.
type Batch struct {
	*store.Tx
	queue     *Queue
	committed []func()
}

// Write stores all of a batch or none.
func (q *Queue) Write(work func(*Batch) error) error {
	batch := &Batch{queue: q}
	err := q.store.Write(func(tx *store.Tx) error {
		batch.Tx = tx
		if err := work(batch); err != nil {
			return err
		}
		return batch.assignLanes()
	})
	if err != nil {
		return err
	}
	for _, tell := range batch.committed {
		tell()
	}
	q.wake(batch.Schemes())
	return nil
}

// Persist is Write, repeated for as long as its error may pass, or until ctx ends.
func (q *Queue) Persist(ctx context.Context, work func(*Batch) error) error {
	return database.Persist(ctx, q.log, func() error { return q.Write(work) })
}

// AfterCommit has tell run if the batch reaches the disk, so that nothing is logged or announced that did not happen.
func (b *Batch) AfterCommit(tell func()) { b.committed = append(b.committed, tell) }

func (b *Batch) assignLanes() error {
	for _, name := range b.Schemes() {
		if s := b.queue.scheme(name); s != nil && s.laned {
			if err := lanes.Assign(database.TxOf(b.Tx), name, s.laneOf); err != nil {
				return err
			}
		}
	}
	return nil
}

// switchAttempts is for a Switch that never asks what has expired. Its delivery then
// ends at a failed attempt, but not so early that a jump of the clock could have caused it.
const switchAttempts = 3

// Settle records an attempt. Its result is as that of a bridge's Deliver.
func (b *Batch) Settle(d core.Delivery, result error) error {
	d.Attempts++
	switch {
	case result == nil || errors.Is(result, core.ErrPassedOn):
		return b.succeed(d, d.Receipt && result == nil)
	case core.IsPermanent(result):
		return b.fail(d, result.Error(), errors.Is(result, core.ErrExpired))
	case b.queue.IsSwitched(d.To) && d.Attempts >= switchAttempts && hasExpired(d, time.Now()):
		d.LastError = result.Error()
		return b.fail(d, b.queue.expiryReason(d), true)
	}
	return b.putOff(d, result)
}

func (b *Batch) succeed(d core.Delivery, withReceipt bool) error {
	d.State, d.NextTry, d.LastError = core.Delivered, time.Time{}, ""
	var report store.Report
	if withReceipt {
		report.Deliveries = b.queue.reportOn(d, false, attemptName(d))
	}
	return b.record(d, report, func(log *slog.Logger) { log.Info("delivered", "delivery", d.ID, "to", d.To, "subject", d.Subject) })
}

// putOff may set a retry that is past the expiry. The expiry then comes first.
func (b *Batch) putOff(d core.Delivery, result error) error {
	wait := pause.Backoff{First: b.queue.config.Load().FirstRetry, Longest: longestRetry}.After(d.Attempts)
	d.State, d.NextTry, d.LastError = core.Queued, time.Now().Add(wait), result.Error()
	return b.record(d, store.Report{}, func(log *slog.Logger) {
		if hasExpired(d, time.Now()) {
			return // the record of its failure follows
		}
		log.Warn("delivery put off", "delivery", d.ID, "to", d.To, "error", result, "retry_in", wait)
	})
}

func (b *Batch) fail(d core.Delivery, reason string, expired bool) error {
	d.State, d.NextTry, d.LastError = core.Failed, time.Time{}, reason
	report := store.Report{Deliveries: b.queue.reportOn(d, expired, attemptName(d)), Message: failureReport(d)}
	return b.record(d, report, func(log *slog.Logger) { log.Error("delivery failed", "delivery", d.ID, "to", d.To, "error", reason) })
}

// record does nothing to a delivery that has left the queue meanwhile, as a cancelled one has.
func (b *Batch) record(d core.Delivery, report store.Report, write func(*slog.Logger)) error {
	state, err := stateOf(database.TxOf(b.Tx), d.ID)
	if errors.Is(err, database.ErrNotFound) {
		return nil
	}
	if err != nil || state != core.Queued {
		return err
	}
	b.AfterCommit(func() {
		if d.MessageID == CausedByLog {
			write(journal.Unhooked(b.queue.log))
		} else {
			write(b.queue.log)
		}
		b.queue.see(&d)
	})
	return b.RecordAttempt(d, report)
}
