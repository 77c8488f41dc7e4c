package trunk

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/internal/wake"
)

const (
	// A site that is there announces its own changes, so it is asked after less often than one that has just left.
	askPresentEvery, askAbsentEvery = 15 * time.Second, time.Second
	// leastSkew is a difference between two clocks that the time of an answer cannot explain.
	leastSkew = 2 * answerLimit
)

// A siteStatus is what we know of another site. Its exported fields outlast a restart.
type siteStatus struct {
	// Store is empty for a station of the first release, and for one that has never answered.
	Store  string `json:"store,omitempty"`
	Series int    `json:"series,omitempty"`
	// Skew is how far its clock is ahead of ours.
	Skew time.Duration `json:"skew,omitempty"`
	// Lost is when it was last heard. It is zero while the site is there.
	Lost time.Time `json:"lost,omitzero"`
	// We have its records of some Ships, which that is a digest of, as far as we have Read.
	Ships string `json:"ships,omitempty"`
	Read  place  `json:"read,omitzero"`

	// confirmed means that the server was in reach when we last asked after the site.
	confirmed bool
}

// A site is another station of the network.
type site struct {
	name   string
	nudged wake.Signal
	// saving is held to change and store its status, and reading to fetch its records.
	saving, reading sync.Mutex

	mutex        sync.Mutex
	known        siteStatus
	heard, asked time.Time
}

func (s *site) nudge() { s.nudged.Raise() }

func (s *site) status() siteStatus {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.known
}

func (s siteStatus) isPresent() bool { return s.Lost.IsZero() }

func (s siteStatus) isLostSince(t time.Time) bool { return !s.isPresent() && s.Lost.Before(t) }

// sites are those that we have traffic for, that serve a ship, or that have greeted us.
type sites struct {
	trunk   *Trunk
	ctx     context.Context
	started time.Time

	starting sync.Mutex // held to add to running
	running  sync.WaitGroup

	mutex  sync.Mutex
	byName map[string]*site
}

func (all *sites) all() []*site {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	return slices.Collect(maps.Values(all.byName))
}

// get starts to follow a site that is new to this run.
func (all *sites) get(name string) *site {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	if found := all.byName[name]; found != nil {
		return found
	}
	added := &site{name: name, nudged: wake.New(), heard: all.started}
	if err := loadValue(all.trunk.station.Store(), sitesOwner, name, &added.known); err != nil {
		added.known = siteStatus{} // its records are then fetched again
	}
	if added.known.isPresent() {
		added.known.Lost = all.started
	}
	all.byName[name] = added
	all.inBackground(func() { all.follow(added) })
	return added
}

// inBackground does nothing once the trunk is stopping.
func (all *sites) inBackground(work func()) {
	all.starting.Lock()
	defer all.starting.Unlock()
	if all.ctx.Err() == nil {
		all.running.Go(work)
	}
}

// stop ends the context, and waits for the work in the background.
func (all *sites) stop(cancel context.CancelFunc) {
	all.starting.Lock()
	cancel()
	all.starting.Unlock()
	all.running.Wait()
}

func (all *sites) follow(s *site) {
	for running := true; running; {
		every := askAbsentEvery
		if all.refresh(s) || s.status().isLostSince(time.Now().Add(-longAbsence)) {
			every = askPresentEvery
		}
		running = s.nudged.Wait(all.ctx, every)
	}
}

// refresh asks after a site and fetches its new records. It reports whether both worked.
func (all *sites) refresh(s *site) bool {
	answer, present := all.ask(all.ctx, s)
	if !present || answer.isOfFirstRelease() {
		return present
	}
	err := all.trunk.fetchRecords(all.ctx, s, answer)
	if err != nil && all.ctx.Err() == nil && all.trunk.current() != nil && !isSilence(err) {
		all.trunk.log.Warn("cannot fetch the ships' records from another site", "site", s.name, "error", err)
	}
	return err == nil
}

// refreshPresent refreshes each site that is not known to be away. It returns those that have not answered by the end of ctx.
func (all *sites) refreshPresent(ctx context.Context) (silent []string) {
	results := map[string]chan bool{}
	for _, s := range all.all() {
		if known := s.status(); known.isPresent() || !known.confirmed {
			result := make(chan bool, 1)
			results[s.name] = result
			all.inBackground(func() { result <- all.refresh(s) })
		}
	}
	for name, result := range results {
		var refreshed bool
		select {
		case refreshed = <-result:
		case <-ctx.Done():
			refreshed = len(result) > 0 && <-result
		}
		if !refreshed {
			silent = append(silent, name)
		}
	}
	return silent
}

// current returns a site's status as of the last second or so.
func (all *sites) current(ctx context.Context, name string) siteStatus {
	s := all.get(name)
	s.mutex.Lock()
	// One that is away is being asked after anyway, and its silence may take long.
	stale := !s.known.confirmed || s.known.isPresent() && time.Since(s.asked) > askAbsentEvery
	s.mutex.Unlock()
	if stale {
		all.ask(ctx, s)
	}
	return s.status()
}

func (all *sites) ask(ctx context.Context, s *site) (answer greeting, present bool) {
	began := time.Now()
	answer, err := all.trunk.askAfter(ctx, s.name, s.status().Read)
	if err != nil && ctx.Err() != nil {
		return answer, false // which says nothing of the site
	}
	all.update(s, func(known *siteStatus) {
		if began.Before(s.asked) {
			return // a later question has been answered meanwhile
		}
		s.asked, known.confirmed = began, err == nil || isSilence(err)
		if err == nil {
			s.heard = time.Now()
			known.hear(answer)
		} else if known.isPresent() {
			known.Lost = s.heard
		}
	})
	if err == nil {
		all.trunk.keepSeriesApart(answer)
	}
	return answer, err == nil
}

func (s *siteStatus) hear(answer greeting) {
	if s.Store != answer.Store {
		s.Read = place{}
	}
	s.Store, s.Series, s.Lost = answer.Store, answer.Series, time.Time{}
	skew := time.Until(answer.Now)
	if answer.isOfFirstRelease() || skew.Abs() < leastSkew {
		s.Skew = 0
	} else if (skew - s.Skew).Abs() > leastSkew {
		s.Skew = skew.Round(time.Second)
	}
}

// noteReader is for a site that is fetching our records, and so may have any that exists by now.
func (all *sites) noteReader(name string) {
	if !namePattern.MatchString(name) {
		return
	}
	s := all.get(name)
	all.update(s, func(known *siteStatus) {
		s.heard = time.Now()
		if !known.isPresent() {
			known.Lost = s.heard
			s.nudge()
		}
	})
}

// update changes a site's status, and acts on the difference.
func (all *sites) update(s *site, change func(*siteStatus)) {
	t := all.trunk
	s.saving.Lock()
	defer s.saving.Unlock()
	s.mutex.Lock()
	before := s.known
	change(&s.known)
	after := s.known
	s.mutex.Unlock()
	if after == before {
		return
	}
	if err := saveValue(t.station.Store(), sitesOwner, s.name, after); err != nil {
		t.log.Error("cannot store what is known of another site", "site", s.name, "error", err)
	}
	if after.Skew != before.Skew && after.Skew != 0 {
		t.log.Warn("another site's clock differs from this one's", "site", s.name, "ahead_by", after.Skew)
	}
	switch {
	case after.isPresent() == before.isPresent() && after.Store == before.Store && after.confirmed == before.confirmed:
		return
	case after.isPresent():
		t.log.Info("another site is on the trunk", "site", s.name)
		t.returns.note(s.name)
	case after.confirmed && before.isPresent():
		t.log.Warn("another site has left the trunk", "site", s.name)
	}
	t.mailboxes.scheduleAll()
}
