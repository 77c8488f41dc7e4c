package station

import (
	"context"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// Messages that wait together are marked as handled together, since the sync is most
// of the cost. A slow hook ends the batch early, so that it delays no other message.
const (
	batchSize = 128
	batchTime = 50 * time.Millisecond
)

// handleStored shows each stored message to the hooks and routes. It looks at the
// store, so it also finds what an earlier run left and what is being replayed.
func (s *Station) handleStored(ctx context.Context) {
	for ctx.Err() == nil {
		last := s.stored.Closed()
		pending, err := s.store.Messages(store.Query{Unhandled: true, Limit: batchSize})
		if err != nil {
			s.log.Error("cannot read the stored messages", "error", err)
		}
		switch {
		case len(pending) > 0:
			s.handle(ctx, pending)
		case last:
			return
		default:
			poll, cancel := context.WithTimeout(ctx, queuePoll)
			s.stored.Wait(poll)
			cancel()
		}
	}
}

// A verdict is what the hooks and routes have made of a message.
type verdict struct {
	before, after core.Message
	deliveries    []core.Delivery
}

// handle leaves a message unhandled if ctx cuts it short.
func (s *Station) handle(ctx context.Context, pending []core.Message) {
	var verdicts []verdict
	for started := time.Now(); len(verdicts) < len(pending) && time.Since(started) < batchTime; {
		stored := pending[len(verdicts)]
		message := s.runMessageHooks(ctx, stored)
		var routed []Outgoing
		if !message.Marked(core.Dropped) {
			routed = s.route(ctx, &message)
		}
		if ctx.Err() != nil {
			break
		}
		verdicts = append(verdicts, verdict{stored, message, s.prepareRouted(&stored, routed)})
	}
	err := persist(ctx, s.log, func() error {
		s.saving.Lock()
		defer s.saving.Unlock()
		return s.Write(func(batch *Batch) (err error) {
			for i := 0; i < len(verdicts) && err == nil; i++ {
				err = verdicts[i].record(batch.Tx)
			}
			return err
		})
	})
	for i := 0; i < len(verdicts) && err == nil; i++ {
		s.tell(Activity{Message: &verdicts[i].after})
	}
}

func (v verdict) record(tx *store.Tx) error {
	if err := tx.Enqueue(v.deliveries); err != nil {
		return err
	}
	now, err := tx.Message(v.before.ID)
	if err != nil {
		return err
	}
	switch {
	case now.Revision != v.before.Revision:
		return nil // a better copy has come meanwhile, and has its own turn
	case v.after.Text == v.before.Text:
		v.after.Text, v.after.Quality, v.after.Doubtful = now.Text, now.Quality, now.Doubtful
	default:
		v.after.Original = now.AsReceived().Text
	}
	if v.after.Copies = now.Copies; now.Marked(core.Merged) {
		v.after.Mark(core.Merged)
	}
	return tx.SaveMessage(&v.after, true)
}
