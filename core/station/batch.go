package station

import (
	"context"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// A Batch is what a bridge stores in one step: messages, results, and its own records with them.
type Batch struct {
	*store.Tx
	station  *Station
	messages []*core.Message
	settled  []core.Delivery
}

// Write stores all of a batch or none. Work must call no method of the station or its store.
func (s *Station) Write(work func(*Batch) error) error {
	batch := &Batch{station: s}
	err := s.store.Write(func(tx *store.Tx) error {
		batch.Tx = tx
		return work(batch)
	})
	if err != nil {
		return err
	}
	for _, message := range batch.messages {
		s.announce(message)
	}
	for i := range batch.settled {
		s.tell(Activity{Attempt: &batch.settled[i]})
	}
	s.queue.wake(batch.Schemes())
	return nil
}

// Persist is Write, repeated until the disk takes it or ctx ends. Work may run more than once.
func (s *Station) Persist(ctx context.Context, work func(*Batch) error) error {
	return persist(ctx, s.log, func() error { return s.Write(work) })
}

// Submit adds a message for the hooks and routes to see, and gives it its ID.
func (b *Batch) Submit(message *core.Message) error {
	if len(message.Subject)+len(message.Text) > maxTextBytes {
		return errTooLong
	}
	message.ID, message.Received = 0, time.Now()
	b.messages = append(b.messages, message)
	return b.SaveMessage(message, message.Marked(core.Dropped))
}

// Settle records an attempt that a Switch has made. Its result is as that of a bridge's Deliver.
func (b *Batch) Settle(delivery core.Delivery, result error) error {
	delivery, report := b.station.queue.afterAttempt(delivery, result)
	b.settled = append(b.settled, delivery)
	return b.RecordAttempt(delivery, report)
}
