package trunk

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/wake"
)

// mailboxes keeps each ship's mail at the site that serves the ship. The rules are in review.go.
type mailboxes struct {
	trunk *Trunk
	woken wake.Signal

	mutex sync.Mutex
	due   map[string]bool      // the ships whose mail is to be reviewed
	calls map[string]time.Time // when each ship last called, or may have
}

func newMailboxes(t *Trunk) *mailboxes {
	return &mailboxes{trunk: t, woken: wake.New(), due: map[string]bool{}, calls: map[string]time.Time{}}
}

// schedule has some ships' mail reviewed soon.
func (m *mailboxes) schedule(callsigns ...string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for _, callsign := range callsigns {
		m.due[callsign] = true
	}
	m.woken.Raise()
}

func (m *mailboxes) scheduleAll() { m.schedule(m.trunk.station.Callsigns()...) }

func (m *mailboxes) takeDue() []string {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	defer clear(m.due)
	return slices.Sorted(maps.Keys(m.due))
}

// restAfter is for work that reads a whole mailbox. Without it, a long one would be read again for each text that moves.
func restAfter(began time.Time) time.Duration {
	const share, longest = 8, 5 * time.Second
	return min(share*time.Since(began), longest)
}

func (m *mailboxes) tendAll(ctx context.Context) {
	// A command beside the station wakes nobody. Nor does a site's absence when it grows long.
	const lookEvery, reviewEvery = time.Second, time.Minute
	t := m.trunk
	var reviewed time.Time
	var logged string
	saved := t.greeting().LastChange
	for running := true; running; running = m.woken.Wait(ctx, lookEvery) {
		if time.Since(reviewed) > reviewEvery {
			reviewed = time.Now()
			m.scheduleAll()
			t.announce() // for a twin that came while we were frozen or cut off
			if last := t.greeting().LastChange; last != saved && t.saveRun(last) == nil {
				saved = last
			}
		}
		err := t.noticeChanges()
		var rest time.Duration
		for _, callsign := range m.takeDue() {
			longRest, tendErr := m.tend(callsign)
			rest, err = max(rest, longRest), errors.Join(err, tendErr)
		}
		if err != nil && err.Error() != logged && ctx.Err() == nil {
			logged = err.Error()
			t.log.Error("cannot pass on a ship's mail to another site", "error", err)
		}
		pause.For(ctx, rest)
	}
}

func (m *mailboxes) tend(callsign string) (rest time.Duration, _ error) {
	m.trunk.addressing.Lock()
	defer m.trunk.addressing.Unlock()
	began := time.Now()
	r, texts, err := m.open(callsign)
	rest = restAfter(began)
	var steps []step
	for _, x := range texts {
		steps = append(steps, r.decide(x)...)
	}
	return rest, errors.Join(err, m.record(steps))
}

// open returns no texts for a mailbox that is no ship's.
func (m *mailboxes) open(callsign string) (*review, []text, error) {
	t := m.trunk
	r := &review{site: t.config.Site, claims: t.ships.ranked(callsign), hasAsked: time.Since(t.sites.started) > requestLimit}
	if len(r.claims) == 0 {
		return r, nil, nil
	}
	r.ship, _ = t.station.Ship(callsign)
	r.ship.Callsign = callsign
	m.mutex.Lock()
	r.called = time.Since(m.calls[callsign]) < longAbsence
	m.mutex.Unlock()
	// One review sees each site in one state.
	statuses := map[string]siteStatus{}
	r.status = func(site string) siteStatus {
		if _, known := statuses[site]; !known {
			statuses[site] = t.sites.get(site).status()
		}
		return statuses[site]
	}
	r.mayBeTaken = t.takenTest()
	records, err := t.station.UnsettledShipRecords(callsign)
	return r, textsOf(records), err
}

// takenTest returns a review's mayBeTaken. It asks the server about each site at most once.
func (t *Trunk) takenTest() func(core.Delivery) bool {
	s := t.current()
	lastHanded := map[string]func() (uint64, error){}
	return func(d core.Delivery) bool {
		copied := t.copies.lookUp(parcelKey(d))
		if fromEarlierRun := d.Created.Before(t.sites.started); fromEarlierRun || copied == nil {
			return fromEarlierRun
		}
		site, _ := splitAddress(d.To)
		if lastHanded[site] == nil {
			lastHanded[site] = sync.OnceValues(func() (uint64, error) { return s.lastHanded(site) })
		}
		return s == nil || copied.mayBeTaken(s, lastHanded[site])
	}
}

func (m *mailboxes) record(steps []step) error {
	if len(steps) == 0 {
		return nil
	}
	defer m.woken.Raise()
	err := m.trunk.station.Write(func(batch *station.Batch) (err error) {
		for i := 0; i < len(steps) && err == nil; i++ {
			err = steps[i].record(batch)
		}
		return err
	})
	for _, s := range steps {
		if s.action == takeOver && err == nil {
			m.trunk.log.Info("a ship's mail is taken over from a site that is away or has lost it", "to", s.delivery.To, "number", s.delivery.Number)
		}
	}
	return err
}

func (s step) record(batch *station.Batch) (err error) {
	d := s.delivery
	switch s.action {
	case cancelCopy:
		err = batch.RecordAttempt(d, store.Report{})
	case dropTwin:
		// It counts as passed on to ourselves. Any other end would end the other copy too.
		err = errors.Join(batch.Redirect(d), batch.Settle(d, core.ErrPassedOn))
	case redirect:
		err = batch.Redirect(d)
	case mark:
		_, err = batch.Offer(d.ID)
	case takeOver:
		added := []core.Delivery{d}
		if err = batch.Enqueue(added); err == nil && d.Offers > 0 {
			_, err = batch.Offer(added[0].ID)
		}
	}
	return err
}

// has reports whether an envelope's text is in its ship's mailbox here already, or has ended.
func (m *mailboxes) has(envelope *core.Envelope) (bool, error) {
	if envelope.FirstKey == "" || len(envelope.To) != 1 {
		return false, nil
	}
	mailbox, unusable := m.trunk.station.Resolve(envelope.To[0])
	if unusable != nil {
		return false, nil //nolint:nilerr // its routing reports that
	}
	records, err := m.trunk.station.ShipCopies(mailbox.Target(), envelope.FirstKey)
	_, ended := text(records).endOf(envelope.Expires)
	return ended || text(records).isInOurMailbox(), err
}
