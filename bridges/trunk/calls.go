package trunk

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// greetingDelay is the longest that a ship is kept waiting for its mail to come from other sites.
const greetingDelay = 3 * time.Second

// OnCall notes where a registered ship is, and fetches its mail so that the greeting can count it.
func (t *Trunk) OnCall(ctx context.Context, call station.LinkInfo) (accept bool, err error) {
	var callers []string
	for _, ship := range t.station.Ships() {
		switch {
		case ship.Closed:
		case ship.ID == call.Peer:
			callers, err = []string{ship.Callsign}, t.ships.sight(ship)
		case call.Peer == "" && !ship.ID.Long():
			callers = append(callers, ship.Callsign) // it may be any of these
		}
	}
	return true, errors.Join(err, t.mailboxes.prepare(ctx, callers))
}

// OnAnswered does the same for a ship that we have called, which may have had its mail elsewhere.
func (t *Trunk) OnAnswered(ctx context.Context, call station.LinkInfo) error {
	call.Peer = call.Called
	_, err := t.OnCall(ctx, call)
	return err
}

// watch must not wait, so it leaves an answer-back to be matched in the background.
func (t *Trunk) watch(activity station.Activity) {
	switch {
	case activity.Message != nil || activity.Attempt != nil:
		t.mailboxes.woken.Raise()
	case activity.Answerback != "" && activity.Link.Peer == "":
		t.sites.inBackground(func() { t.sightByAnswerback(activity.Answerback) })
	}
}

func (t *Trunk) sightByAnswerback(answerback string) {
	for _, ship := range t.station.Ships() {
		if ship.Closed || !ship.HasAnswerback(answerback) {
			continue
		}
		t.mailboxes.noteCall(ship.Callsign)
		if err := t.ships.sight(ship); err != nil {
			t.log.Error("cannot store where a ship is", "ship", ship.Callsign, "error", err)
		}
	}
}

// OnMessage notes where a ship with no MMSI is, if a dialogue has taken its text without asking for its answer-back.
func (t *Trunk) OnMessage(_ context.Context, message core.Message) (core.Message, error) {
	ship, known := t.station.Ship(message.From)
	if known && !ship.ID.Long() && message.Kind == core.KindShip && message.Envelope != nil && len(message.Envelope.Via) == 0 {
		return message, t.ships.sight(ship)
	}
	return message, nil
}

// prepare readies the mailboxes of the ships that may be calling.
func (m *mailboxes) prepare(ctx context.Context, callsigns []string) (err error) {
	if len(callsigns) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, greetingDelay)
	defer cancel()
	silent := m.trunk.sites.refreshPresent(ctx)
	m.noteCall(callsigns...)
	m.schedule(callsigns...)
	for _, callsign := range callsigns {
		err = errors.Join(err, m.awaitMail(ctx, callsign, silent))
	}
	return err
}

func (m *mailboxes) noteCall(callsigns ...string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for _, callsign := range callsigns {
		m.calls[callsign] = time.Now()
	}
}

// awaitMail takes no lock, so a server that has stalled cannot hold the ship past ctx.
func (m *mailboxes) awaitMail(ctx context.Context, callsign string, silent []string) error {
	const lookEvery = 20 * time.Millisecond
	for {
		began := time.Now()
		r, texts, err := m.open(callsign)
		if err != nil {
			return err
		}
		r.silent = silent
		// What has come meanwhile may be with the hooks, and is then in no record yet.
		unrouted, err := m.trunk.station.Store().Messages(store.Query{Unhandled: true, Limit: 1})
		isArriving := func(x text) bool { return len(unrouted) > 0 && !x.isInOurMailbox() && x.isLive() }
		waits := slices.ContainsFunc(texts, r.isComing) || slices.ContainsFunc(texts, isArriving)
		if err == nil && waits && pause.For(ctx, max(lookEvery, restAfter(began))) {
			continue
		}
		var steps []step
		for _, x := range texts {
			steps = append(steps, r.beforeGreeting(x)...)
		}
		return errors.Join(err, m.record(steps))
	}
}
