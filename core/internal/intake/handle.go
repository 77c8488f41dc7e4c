package intake

import (
	"context"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
	"github.com/sitorgate/sitorgate/core/internal/queue"
	"github.com/sitorgate/sitorgate/core/store"
)

const (
	// Messages that wait together are marked as handled together, since the sync is most
	// of the cost. A slow hook ends the batch early, so that it delays no other message.
	batchSize = 128
	batchTime = 50 * time.Millisecond
	// poll is how soon a message that another process has stored or replayed is noticed.
	poll = time.Second
)

type messageHook interface {
	OnMessage(ctx context.Context, message core.Message) (core.Message, error)
}

// A handler shows each stored message to the hooks and routes.
type handler struct {
	*Intake
	// skipped holds the messages that could be neither handled nor set aside, so that they hold up no others.
	skipped map[int64]bool
}

// handleStored looks at the store, so it also finds what an earlier run left and what is being replayed.
func (in *Intake) handleStored(ctx context.Context, allStored <-chan struct{}) {
	h := handler{in, map[int64]bool{}}
	tick := time.NewTicker(poll)
	defer tick.Stop()
	var approached approach
	for last := false; ctx.Err() == nil; {
		if h.handleSome(ctx) {
			continue
		}
		if last {
			return
		}
		h.routeApproached(ctx, &approached)
		select {
		case <-ctx.Done():
		case <-tick.C:
		case <-in.stored:
		case <-allStored:
			last = true
		}
	}
}

// A verdict is what the hooks and routes have made of a message.
type verdict struct {
	before, after core.Message
	deliveries    []core.Delivery
	offered       []core.Address // of a warning, if some route has a distance
}

// unhandled returns the IDs of the oldest messages that the hooks have yet to see. A limit of -1 gives them all.
func (h handler) unhandled(limit int) ([]int64, error) {
	return database.Column[int64](h.db, "SELECT id FROM messages INDEXED BY messages_unhandled WHERE handled = 0 ORDER BY id LIMIT ?", limit)
}

// handleSome reports whether there may be more to do at once. It leaves a message unhandled if ctx cuts it short.
func (h handler) handleSome(ctx context.Context) bool {
	ids, err := h.unhandled(batchSize + len(h.skipped))
	ids = slices.DeleteFunc(ids, func(id int64) bool { return h.skipped[id] })
	var verdicts []verdict
	for started, i := time.Now(), 0; i < len(ids) && err == nil && time.Since(started) < batchTime; i++ {
		var v verdict
		switch v, err = h.judge(ctx, ids[i]); {
		case ctx.Err() != nil:
			err = ctx.Err()
		case err == nil:
			verdicts = append(verdicts, v)
		case !database.MayPass(err):
			h.setAside(ctx, ids[i], err)
			err = nil
		}
	}
	if err != nil && ctx.Err() == nil {
		h.Log.Error("cannot read the stored messages", "error", err)
	}
	h.record(ctx, verdicts)
	return len(ids) > 0 && err == nil
}

func (h handler) judge(ctx context.Context, id int64) (v verdict, err error) {
	if v.before, err = h.Store.Message(id); err != nil {
		return v, err
	}
	h.Warnings.Describe(&v.before) // the station may have moved since it was stored, as before a replay
	occasion, err := h.Queue.OccasionOf(v.before)
	if err != nil {
		return v, err
	}
	v.after = h.runHooks(ctx, v.before)
	if v.after.Marked(core.Dropped) {
		return v, nil
	}
	routes := h.settings.Load().Routes
	if v.after.Warning != nil && len(withDistance(routes)) > 0 {
		earlier, err := h.offeredTo(id)
		if err != nil {
			return v, err
		}
		v.offered = withOffers(earlier, routes, &v.after)
	}
	v.deliveries = h.prepareRouted(h.route(ctx, &v.after, routes), occasion)
	return v, nil
}

func (h handler) runHooks(ctx context.Context, message core.Message) core.Message {
	received := message.AsReceived().Text
	for name, hook := range hooks.Each[messageHook](h.Extensions) {
		shown := message
		shown.Tags = slices.Clone(message.Tags) // a hook in this process could change them in place
		if shown.Text != received {
			shown.Original = received
		}
		changed, err := hook.OnMessage(ctx, shown)
		if err != nil {
			hooks.Failed(ctx, h.Log, name, "message", err)
			message.Mark(core.HookFailed)
			continue
		}
		message.Subject, message.Text, message.Tags = changed.Subject, changed.Text, changed.Tags
		if changed.Marked(core.Dropped) {
			h.Log.Info("message dropped", "message", message.ID, "extension", name)
			message.Mark(core.Dropped)
			break
		}
	}
	return message
}

// record stores verdicts together or, if one of them can never be stored, one by one.
func (h handler) record(ctx context.Context, verdicts []verdict) {
	if len(verdicts) == 0 {
		return
	}
	err := database.Persist(ctx, h.Log, func() error {
		h.saving.Lock()
		defer h.saving.Unlock()
		return h.Queue.Write(func(batch *queue.Batch) (err error) {
			for i := 0; i < len(verdicts) && err == nil; i++ {
				err = verdicts[i].record(batch.Tx)
			}
			return err
		})
	})
	switch {
	case err == nil:
		for i := range verdicts {
			h.Handled(&verdicts[i].after)
		}
	case ctx.Err() != nil:
	case len(verdicts) == 1:
		h.setAside(ctx, verdicts[0].before.ID, err)
	default:
		for i := range verdicts {
			h.record(ctx, verdicts[i:i+1])
		}
	}
}

func (h handler) setAside(ctx context.Context, id int64, cause error) {
	h.Log.Error("a message cannot be handled, and has not been routed; `sitorgate replay` tries it again", "message", id, "error", cause)
	err := h.Queue.Persist(ctx, func(batch *queue.Batch) error {
		if message, err := batch.Message(id); err == nil {
			message.Mark(core.HookFailed)
			return batch.SaveMessage(&message, true)
		}
		_, err := database.TxOf(batch.Tx).Exec("UPDATE messages SET handled = 1 WHERE id = ?", id)
		return err
	})
	if err != nil {
		h.skipped[id] = true
	}
}

func (v verdict) record(tx *store.Tx) error {
	if err := tx.Enqueue(v.deliveries); err != nil {
		return err
	}
	if err := recordOffers(tx, v.before.ID, v.offered); err != nil {
		return err
	}
	now, err := tx.Message(v.before.ID)
	if err != nil {
		return err
	}
	if now.Revision != v.before.Revision {
		return nil // a better copy has come meanwhile, and has its own turn
	}
	return tx.SaveMessage(new(v.applyTo(now)), true)
}

// applyTo adds the hooks' changes to the stored message, which a repeat may have mended or the clock re-dated meanwhile.
func (v verdict) applyTo(stored core.Message) core.Message {
	received := stored.AsReceived()
	if v.after.Text != v.before.Text {
		stored.Text, stored.Original = v.after.Text, received.Text
	}
	stored.Subject, stored.Tags = v.after.Subject, v.after.Tags
	if received.Text == v.before.AsReceived().Text {
		stored.Warning, stored.Navtex = v.after.Warning, v.after.Navtex
	}
	for _, mark := range v.after.Marks {
		stored.Mark(mark)
	}
	unedited := core.Unedited{Subject: received.Subject, Tags: received.Tags, NoText: received.Text == "" && stored.Text != ""}
	if unedited.NoText || stored.Subject != received.Subject || len(stored.Tags)+len(received.Tags) > 0 {
		stored.Unedited = &unedited
	}
	return stored
}
