package intake

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/linktext"
	"github.com/sitorgate/sitorgate/core/internal/queue"
	"github.com/sitorgate/sitorgate/core/internal/repeats"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
)

// Keep stores what a radio has received, for as long as the disk may yet take it. If also is set, it writes in the same
// transaction. A text that cannot be stored is logged, so that it is still somewhere.
func (in *Intake) Keep(ctx context.Context, message core.Message, also func(*store.Tx) error) error {
	err := database.Persist(ctx, in.Log, func() error {
		return in.admit(message, func(batch *queue.Batch, best *core.Message) error {
			if also != nil {
				if err := also(batch.Tx); err != nil {
					return err
				}
			}
			return in.save(batch, best)
		})
	})
	if err != nil {
		in.Log.Error("a message could not be stored", "error", err, "text", message.Text)
	}
	return err
}

// SubmitOnce is as the station's.
func (in *Intake) SubmitOnce(key string, message core.Message) error {
	if err := renew(&message); err != nil {
		return core.Permanent(err)
	}
	return in.admit(message, func(batch *queue.Batch, best *core.Message) error {
		if key != "" {
			if fresh, err := batch.FirstSight(key); !fresh {
				return err
			}
		}
		return in.save(batch, best)
	})
}

// A Cause is why a hook brings a message in.
type Cause struct {
	message int64
	key     string // empty if there is no cause
}

// CauseOf takes a message and a step as station.Outgoing has them, and whatever tells the new message from others of that cause.
func (in *Intake) CauseOf(message int64, step string, content ...string) (Cause, error) {
	if message <= 0 && step == "" {
		return Cause{}, nil
	}
	occasion, err := in.Queue.Occasion(message, step)
	return Cause{max(message, 0), occasion.Key(content...)}, err
}

// Key is empty if there is no cause.
func (c Cause) Key() string { return c.key }

// Earlier returns the ID of the message that has been stored for a cause, or 0.
func (in *Intake) Earlier(cause Cause) (int64, error) { return earlier(in.db, cause) }

func earlier(db database.Querier, cause Cause) (int64, error) {
	if cause.key == "" {
		return 0, nil
	}
	id, err := database.Value[int64](db, "SELECT message_id FROM caused_messages WHERE key = ?", cause.key)
	if errors.Is(err, database.ErrNotFound) {
		return 0, nil
	}
	return id, err
}

// SubmitFor is as the station's.
func (in *Intake) SubmitFor(causeID int64, step string, m core.Message) (int64, error) {
	content := []string{string(m.Kind), m.Source, m.From, m.To, m.Subject, m.Text, fmt.Sprintf("%q %q", m.Tags, m.Marks)}
	if m.Envelope != nil {
		content = append(content, fmt.Sprintf("%q", m.Envelope.To))
	}
	cause, err := in.CauseOf(causeID, step, content...)
	if err != nil {
		return 0, err
	}
	return in.Submit(m, cause)
}

// Submit returns a message's ID once it is on the disk, or that of the one that its cause has brought in before.
func (in *Intake) Submit(message core.Message, cause Cause) (id int64, _ error) {
	if err := errors.Join(renew(&message), in.Store.Room()); err != nil {
		return 0, err
	}
	message.Navtex, message.Cause = nil, cause.message
	err := in.admit(message, func(batch *queue.Batch, best *core.Message) (err error) {
		tx := database.TxOf(batch.Tx)
		if id, err = earlier(tx, cause); err != nil || id != 0 {
			return err
		}
		if err = in.save(batch, best); err == nil && cause.key != "" {
			_, err = tx.Exec("INSERT OR REPLACE INTO caused_messages VALUES (?, ?)", best.ID, cause.key)
		}
		id = best.ID
		return err
	})
	if err != nil {
		return 0, err
	}
	return id, nil
}

// SubmitIn adds a message to a bridge's own batch, and gives it its ID.
func (in *Intake) SubmitIn(batch *queue.Batch, message *core.Message) error {
	if err := renew(message); err != nil {
		return err
	}
	batch.AfterCommit(func() { in.announce(*message) })
	return batch.SaveMessage(message, message.Marked(core.Dropped))
}

// RecoverLinks stores what open links had received when the last run died.
func (in *Intake) RecoverLinks() error {
	if left, err := linktext.Any(in.db); err != nil || !left {
		return err
	}
	return in.Queue.Write(func(batch *queue.Batch) error {
		messages, err := linktext.Recover(database.TxOf(batch.Tx))
		for i := 0; i < len(messages) && err == nil; i++ {
			err = in.save(batch, &messages[i])
			batch.AfterCommit(func() {
				in.Log.Warn("a link was open when the station last stopped unexpectedly, and its text has been recovered", "message", messages[i].ID, "peer", messages[i].From)
			})
		}
		return err
	})
}

// renew makes a message that another part has written into one that has just arrived.
func renew(message *core.Message) error {
	if len(message.Subject)+len(message.Text) > queue.MaxTextBytes {
		return queue.ErrTooLong
	}
	message.ID, message.Received, message.Unedited, message.Cause = 0, time.Now(), nil, 0
	return nil
}

// admit calls write with the message or, if it improves on a stored NAVTEX message, with the two merged.
// A repeat that adds nothing worth routing is dealt with here.
func (in *Intake) admit(message core.Message, write func(*queue.Batch, *core.Message) error) error {
	in.saving.Lock()
	defer in.saving.Unlock()
	match, err := repeats.Find(in.Store, message, in.Styles[message.Source])
	if database.MayPass(err) {
		return err
	} else if err != nil {
		in.Log.Error("a message could not be compared with earlier ones, and is taken as new", "error", err)
	}
	best := match.Message
	switch match.Relation {
	case navtex.Duplicate:
		in.Log.Info("NAVTEX repeat suppressed", "id", best.Subject, "message", best.ID)
		best.LastHeard = message.Received
		return in.Store.Write(func(tx *store.Tx) error { return tx.UpdateMessage(best) })
	case navtex.Polished:
		in.Log.Info("NAVTEX repeat corrected the stored text", "id", best.Subject, "message", best.ID)
		best.LastHeard = message.Received
		in.describeMended(&best)
		return in.Store.Write(func(tx *store.Tx) error {
			if err := tx.UpdateMessage(best); err != nil {
				return err
			}
			return repeats.KeepEvidence(tx, best)
		})
	default:
		in.Warnings.Describe(&best)
		return in.Queue.Write(func(batch *queue.Batch) error { return write(batch, &best) })
	}
}

// describeMended keeps the range at which the routes have judged the message.
func (in *Intake) describeMended(message *core.Message) {
	before := message.Warning
	in.Warnings.Describe(message)
	if before != nil && before.Range != nil && message.Warning != nil && len(message.Warning.Shapes) > 0 {
		message.Warning.Range = before.Range
	}
}

func (in *Intake) save(batch *queue.Batch, message *core.Message) error {
	// JSON has no NaN or infinity, and a measurement must not cost the text.
	for _, figure := range []*float64{&message.SNR, &message.ErrorRate, &message.Centre, &message.Frequency} {
		if math.IsNaN(*figure) || math.IsInf(*figure, 0) {
			*figure = 0
		}
	}
	if err := batch.SaveMessage(message, message.Marked(core.Dropped)); err != nil {
		return err
	}
	batch.AfterCommit(func() { in.announce(*message) })
	return repeats.KeepEvidence(batch.Tx, *message)
}

func (in *Intake) announce(message core.Message) {
	in.Log.Info("message received", "message", message.ID, "kind", message.Kind, "source", message.Source,
		"subject", message.Subject, "errors", message.Errors, "marks", message.Marks)
	select {
	case in.stored <- struct{}{}:
	default:
	}
}
