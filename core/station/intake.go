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
		if message.Navtex != nil && !s.config.Navtex.Passes(*message.Navtex) {
			s.log.Info("NAVTEX message filtered out", "id", message.Navtex.ID)
			continue
		}
		if err := persist(ctx, s.log, func() error { return s.admit(&message) }); err != nil {
			s.log.Error("a message could not be stored", "text", message.Text)
			lost = errors.Join(lost, fmt.Errorf("a message could not be stored: %w", err))
		}
	}
	return lost
}

// Submit takes in a message from a bridge or an extension, for the hooks and routes
// to see. It is on the disk when Submit returns its ID.
func (s *Station) Submit(message core.Message) (int64, error) {
	if len(message.Subject)+len(message.Text) > MaxTextBytes {
		return 0, errTooLong
	}
	message.ID, message.Navtex, message.Received = 0, nil, time.Now()
	err := s.admit(&message)
	return message.ID, err
}

func (s *Station) admit(message *core.Message) error {
	s.saving.Lock()
	defer s.saving.Unlock()
	held, relation, err := s.earlierCopy(*message)
	if err != nil {
		return err
	}
	switch relation {
	case navtex.Duplicate:
		s.log.Info("NAVTEX repeat suppressed", "id", message.Navtex.ID, "message", held.ID)
		return nil
	case navtex.Polished:
		s.log.Info("NAVTEX repeat had fewer errors and was kept", "id", message.Navtex.ID, "message", held.ID)
		if held.Quality = message.Quality; held.Original != "" {
			held.Original = message.Text
		} else {
			held.Text = message.Text
		}
		return s.store.UpdateMessage(held)
	case navtex.Better:
		message.ID, message.Revision = held.ID, held.Revision+1
		message.Mark(core.BetterCopy)
	case navtex.Unrelated:
	}
	if err := s.store.SaveMessage(message, message.Marked(core.Dropped)); err != nil {
		return err
	}
	s.log.Info("message received", "message", message.ID, "kind", message.Kind, "source", message.Source,
		"subject", message.Subject, "errors", message.Errors, "marks", message.Marks)
	s.stored.Push(struct{}{})
	return nil
}

// earlierCopy finds the stored message that a NAVTEX message repeats.
func (s *Station) earlierCopy(fresh core.Message) (core.Message, navtex.Relation, error) {
	if fresh.Navtex == nil {
		return core.Message{}, navtex.Unrelated, nil
	}
	recent, err := s.store.Messages(store.Query{
		Kind: core.KindNavtex, Newest: true,
		Since: fresh.Received.Add(-navtex.Memory), Until: fresh.Received.Add(navtex.Memory),
	})
	for _, held := range recent {
		if relation := navtex.Compare(held.AsReceived(), fresh); relation != navtex.Unrelated {
			return held, relation, nil
		}
	}
	return core.Message{}, navtex.Unrelated, err
}

// handleStored shows each stored message to the hooks and routes. It looks at the
// store, so it also finds what an earlier run left and what is being replayed.
func (s *Station) handleStored(ctx context.Context) {
	for ctx.Err() == nil {
		last := s.stored.Closed()
		pending, err := s.store.Messages(store.Query{Unhandled: true, Limit: 1})
		if err != nil {
			s.log.Error("cannot read the stored messages", "error", err)
		}
		switch {
		case len(pending) > 0:
			s.handle(ctx, pending[0])
		case last:
			return
		default:
			poll, cancel := context.WithTimeout(ctx, queuePoll)
			s.stored.Wait(poll)
			cancel()
		}
	}
}

// handle leaves a message unhandled if ctx cuts it short.
func (s *Station) handle(ctx context.Context, stored core.Message) {
	message := s.runMessageHooks(ctx, stored)
	var routed []Outgoing
	if !message.Marked(core.Dropped) {
		routed = s.route(ctx, &message)
	}
	if ctx.Err() != nil {
		return
	}
	deliveries := s.prepareRouted(routed)
	_ = persist(ctx, s.log, func() error {
		if err := s.enqueue(deliveries); err != nil {
			return err
		}
		return s.markHandled(stored, message)
	})
}

func (s *Station) markHandled(before, after core.Message) error {
	s.saving.Lock()
	defer s.saving.Unlock()
	now, err := s.store.Message(before.ID)
	if err != nil {
		return err
	}
	switch {
	case now.Revision != before.Revision:
		return nil // a better copy has come meanwhile, and has its own turn
	case after.Text == before.Text:
		after.Text, after.Quality = now.Text, now.Quality
	default:
		after.Original = now.AsReceived().Text
	}
	return s.store.SaveMessage(&after, true)
}
