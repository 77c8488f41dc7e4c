package station

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
)

// storeHeard writes each message down. It is apart from the hooks, so that a slow
// script never leaves a message only in memory.
func (s *Station) storeHeard(ctx context.Context) (lost error) {
	defer s.stored.Close()
	for message := range s.heard.All {
		if message.Navtex != nil && !s.settings().Navtex.Passes(*message.Navtex) {
			s.log.Info("NAVTEX message filtered out", "id", message.Navtex.ID)
			continue
		}
		if err := persist(ctx, s.log, func() error { return s.admit(&message, "") }); err != nil {
			s.log.Error("a message could not be stored", "text", message.Text)
			lost = errors.Join(lost, fmt.Errorf("a message could not be stored: %w", err))
		}
	}
	return lost
}

// Submit takes in a message from a bridge or an extension, for the hooks and routes
// to see. It is on the disk when Submit returns its ID.
func (s *Station) Submit(message core.Message) (int64, error) {
	if len(message.Subject)+len(message.Text) > maxTextBytes {
		return 0, errTooLong
	}
	if err := s.store.Room(); err != nil {
		return 0, err
	}
	message.ID, message.Navtex, message.Received = 0, nil, time.Now()
	err := s.admit(&message, "")
	return message.ID, err
}

// SubmitOnce takes in a message from another station, unless one with that key has been
// taken before. A NAVTEX message is compared with those already held, as if it had been heard.
func (s *Station) SubmitOnce(key string, message core.Message) error {
	if len(message.Subject)+len(message.Text) > maxTextBytes {
		return core.Permanent(errTooLong)
	}
	message.ID, message.Received = 0, time.Now()
	return s.admit(&message, key)
}

func (s *Station) admit(message *core.Message, key string) error {
	s.saving.Lock()
	defer s.saving.Unlock()
	held, best, relation, err := s.earlierCopy(*message)
	if err != nil {
		return err
	}
	switch relation {
	case navtex.Duplicate:
		s.log.Info("NAVTEX repeat suppressed", "id", held.Subject, "message", held.ID)
		return nil
	case navtex.Polished:
		s.log.Info("NAVTEX repeat mended the stored text", "id", held.Subject, "message", held.ID)
		return s.polish(held, best)
	case navtex.Better:
		best.ID, best.Revision = held.ID, held.Revision+1
		best.Mark(core.BetterCopy)
	case navtex.Unrelated:
	}
	fresh := true
	err = s.store.Write(func(tx *store.Tx) (err error) {
		if key != "" {
			if fresh, err = tx.FirstSight(key); !fresh {
				return err
			}
		}
		if err = tx.SaveMessage(&best, best.Marked(core.Dropped)); err != nil {
			return err
		}
		return keepEvidence(tx, best)
	})
	if fresh && err == nil {
		*message = best
		s.announce(message)
	}
	return err
}

func (s *Station) announce(message *core.Message) {
	s.log.Info("message received", "message", message.ID, "kind", message.Kind, "source", message.Source,
		"subject", message.Subject, "errors", message.Errors, "marks", message.Marks)
	s.stored.Push(struct{}{})
}
