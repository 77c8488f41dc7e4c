package radios

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/internal/links"
	"github.com/sitorgate/sitorgate/core/internal/permit"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
)

// openingTime is how long after the start a call waits for its radio's audio, so that a start hook can make one.
const openingTime = 10 * time.Second

// Call is as the station's.
func (s *Set) Call(ctx context.Context, name string, to ident.ID, talk func(*links.Dialogue)) error {
	if _, err := s.choose(name, transmits); err != nil {
		return err
	}
	if s.stopped.Load() {
		return onair.ErrInhibited
	}
	r, err := s.find(name, transmits)
	if err != nil {
		return err
	}
	opening, cancel := context.WithDeadline(ctx, r.since.Add(openingTime))
	defer cancel()
	_ = r.awaitAudio(opening) // if there is none, the link says so
	link := r.Call(ctx, to)
	s.talk(ctx, r, link, talk)
	return link.Status().Err()
}

// Broadcast is as the station's.
func (s *Set) Broadcast(ctx context.Context, name string, broadcast radio.Broadcast) error {
	r, err := s.named(name)
	if err == nil {
		err = r.awaitAudio(ctx)
	}
	if err != nil {
		return err
	}
	s.Observer.Sent(name, broadcast.Alphabet.Fold(broadcast.Text).Text)
	elements, _ := broadcast.Elements()
	return r.Transmit(ctx, elements)
}

// awaitAudio also gives up if the queue takes its delivery back, or if the audio will never come.
func (r *openRadio) awaitAudio(ctx context.Context) error {
	waiting, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	permit.Of(ctx).OnWithdrawal(func() { stop(permit.ErrWithdrawn) })
	defer context.AfterFunc(r.over, func() { stop(errors.Join(errors.New("the radio has stopped"), context.Cause(r.over))) })()
	if r.AwaitAudio(waiting) != nil {
		return context.Cause(waiting)
	}
	return permit.Of(ctx).Err()
}

func (s *Set) answer(ctx context.Context, r *openRadio, link *onair.Link) {
	d := s.Links.Open(r.config.Name, link)
	defer r.track(d)()
	s.Links.Answer(ctx, d)
}

func (s *Set) talk(ctx context.Context, r *openRadio, link *onair.Link, talk func(*links.Dialogue)) {
	d := s.Links.Open(r.config.Name, link)
	defer r.track(d)()
	s.Links.Talk(ctx, d, talk)
}

// track lists a link until the result is called.
func (r *openRadio) track(d *links.Dialogue) (forget func()) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.links = append(r.links, d)
	return func() {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.links = slices.DeleteFunc(r.links, func(other *links.Dialogue) bool { return other == d })
	}
}
