package station

import (
	"context"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/intake"
	"github.com/sitorgate/sitorgate/core/internal/queue"
	"github.com/sitorgate/sitorgate/core/store"
)

// A Batch is what a bridge stores in one step: messages, results, and its own records with them.
type Batch struct {
	*store.Tx
	batch  *queue.Batch
	intake *intake.Intake
}

// Write stores all of a batch or none. Work must call no method of the station or its store.
func (s *Station) Write(work func(*Batch) error) error { return s.queue.Write(s.inBatch(work)) }

// Persist is Write, repeated until the disk takes it or ctx ends. Work may run more than once.
// An error that no disk could mend, such as one of work's own, is returned at once.
func (s *Station) Persist(ctx context.Context, work func(*Batch) error) error {
	return s.queue.Persist(ctx, s.inBatch(work))
}

func (s *Station) inBatch(work func(*Batch) error) func(*queue.Batch) error {
	return func(batch *queue.Batch) error { return work(&Batch{Tx: batch.Tx, batch: batch, intake: s.intake}) }
}

// Submit adds a message for the hooks and routes to see, and gives it its ID.
func (b *Batch) Submit(message *core.Message) error { return b.intake.SubmitIn(b.batch, message) }

// Settle records an attempt that a Switch has made. Its result is as that of a bridge's Deliver.
func (b *Batch) Settle(delivery core.Delivery, result error) error {
	return b.batch.Settle(delivery, result)
}
