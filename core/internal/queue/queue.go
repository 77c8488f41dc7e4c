// Package queue takes each stored delivery to the bridge of its scheme. Its contract:
//
//   - A delivery is on the disk before it is tried, and stays queued until it arrives, is refused, expires or is cancelled.
//   - A lane's deliveries go one at a time, the most urgent first. No lane waits for another, except
//     that those of one radio give way to whichever has the most urgent.
//   - No attempt begins after a delivery's expiry. One that is under way may finish.
//   - A delivery's key comes from its cause and its content, so the same text for the same cause is queued once.
//   - The cost of a delivery does not grow with the number that are queued.
package queue

import (
	"cmp"
	"fmt"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/clock"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/store"
)

const (
	defaultFirstRetry = time.Minute
	defaultExpiry     = 5 * 24 * time.Hour
	longestRetry      = time.Hour
	// poll is how soon a retry, an expiry, or another process's change to the store is noticed.
	poll = time.Second
)

// Config is as station.QueueConfig.
type Config struct{ FirstRetry, Expiry time.Duration }

// A Resolver checks the part of an address after the colon, as a core.Bridge does.
type Resolver interface {
	Resolve(target string) (string, error)
}

// A Switch is as station.Switch.
type Switch interface {
	Resolver
	Distribute(text core.Delivery, targets []string) ([]core.Delivery, error)
	Outlets() []core.Address
	Wake()
}

// A scheme is served by one of a bridge, a switch that fetches its own deliveries, or mailboxes.
type scheme struct {
	name      string
	bridge    atomic.Pointer[core.Bridge]
	lines     Switch
	mailboxes Resolver

	laned bool // its bridge is a core.LanedBridge
	onAir bool // each of its lanes is a radio, which the lanes of that name in other such schemes share
	woken atomic.Bool
	// trouble is the error of its last attempt, unless that was the address's fault.
	trouble atomic.Pointer[error]
	halt    atomic.Pointer[error] // why one of its lanes has stopped
}

func (s *scheme) resolver() Resolver {
	switch {
	case s.lines != nil:
		return s.lines
	case s.mailboxes != nil:
		return s.mailboxes
	}
	return *s.bridge.Load()
}

// laneOf never returns the empty name, which means that a delivery has yet to be given one.
func (s *scheme) laneOf(target string) string {
	name := ""
	if bridge, laned := (*s.bridge.Load()).(core.LanedBridge); laned {
		name = bridge.Lane(target)
	}
	return cmp.Or(name, "-")
}

// A Queue is safe for use by several goroutines.
type Queue struct {
	store  *store.Store
	db     *database.DB
	clock  *clock.Watch
	log    *slog.Logger
	see    func(*core.Delivery)
	config atomic.Pointer[Config]

	woken    chan struct{}
	finished atomic.Pointer[time.Time] // when Finish was called
	expiring sync.Mutex                // held while what has expired is being ended

	mutex    sync.Mutex
	schemes  map[string]*scheme
	underWay map[int64]bool      // by delivery
	offered  map[int64]time.Time // from a mailbox, and until when its reader may still be taking it
}

// New returns a queue with no schemes. It gives see each delivery as an attempt or its expiry has left it.
func New(records *store.Store, watch *clock.Watch, log *slog.Logger, see func(*core.Delivery)) *Queue {
	q := &Queue{
		store: records, db: database.Of(records), clock: watch, log: log, see: see,
		woken: make(chan struct{}, 1), schemes: map[string]*scheme{}, underWay: map[int64]bool{},
		offered: map[int64]time.Time{},
	}
	q.Configure(Config{})
	return q
}

// Configure applies to later retries, and to the expiry of later deliveries.
func (q *Queue) Configure(config Config) {
	q.config.Store(&Config{cmp.Or(config.FirstRetry, defaultFirstRetry), cmp.Or(config.Expiry, defaultExpiry)})
}

// AddBridge gives a scheme to a bridge. Like the other Add methods, it must come before Run.
func (q *Queue) AddBridge(name string, bridge core.Bridge) error { return q.add(bridged(name, bridge)) }

// AddRadioBridge is AddBridge for one whose lanes are named after the station's radios.
func (q *Queue) AddRadioBridge(name string, bridge core.LanedBridge) error {
	added := bridged(name, bridge)
	added.onAir = true
	return q.add(added)
}

func bridged(name string, bridge core.Bridge) *scheme {
	_, laned := bridge.(core.LanedBridge)
	added := &scheme{name: name, laned: laned}
	added.bridge.Store(&bridge)
	return added
}

// AddSwitch gives a scheme to a switch.
func (q *Queue) AddSwitch(name string, lines Switch) error {
	return q.add(&scheme{name: name, lines: lines})
}

// AddMailboxes adds a scheme whose deliveries stay queued until they are settled, or expire.
func (q *Queue) AddMailboxes(name string, names Resolver) error {
	return q.add(&scheme{name: name, mailboxes: names})
}

var schemeName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

// CheckSchemeName is for a name that an extension has chosen.
func CheckSchemeName(name string) error {
	if !schemeName.MatchString(name) {
		return fmt.Errorf("%q cannot be a scheme (the part of an address before the colon): use small letters, digits and -", name)
	}
	return nil
}

func (q *Queue) add(added *scheme) error {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if q.schemes[added.name] != nil {
		return fmt.Errorf("another bridge already takes %s: addresses", added.name)
	}
	q.schemes[added.name] = added
	return nil
}

// ReplaceBridge puts a reloaded bridge in the place of a scheme's, and has it try all that waits.
func (q *Queue) ReplaceBridge(name string, bridge core.Bridge) error {
	q.scheme(name).bridge.Store(&bridge)
	return q.store.MakeDue(name)
}

func (q *Queue) scheme(name string) *scheme {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return q.schemes[name]
}

// allSchemes returns them by name.
func (q *Queue) allSchemes() []*scheme {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return slices.SortedFunc(maps.Values(q.schemes), func(a, b *scheme) int { return cmp.Compare(a.name, b.name) })
}

// IsSwitched reports whether a switch takes an address.
func (q *Queue) IsSwitched(to core.Address) bool {
	s := q.scheme(to.Scheme())
	return s != nil && s.lines != nil
}

// Resolve checks an address, and returns it as the queue would hold it.
func (q *Queue) Resolve(to core.Address) (core.Address, error) {
	s := q.scheme(to.Scheme())
	if s == nil {
		var names []string
		for _, known := range q.allSchemes() {
			names = append(names, known.name)
		}
		if !strings.Contains(string(to), ":") && strings.Contains(string(to), "@") && slices.Contains(names, "mail") {
			return "", fmt.Errorf("no bridge takes %q: for an email, write %q", to, "mail:"+to)
		}
		return "", fmt.Errorf("no bridge takes %q: start the address with one of %s and a colon", to, strings.Join(names, ", "))
	}
	target, err := s.resolver().Resolve(to.Target())
	return core.Address(s.name + ":" + target), err
}

// CheckOutlets checks the addresses of other schemes that each switch's config names.
func (q *Queue) CheckOutlets() error {
	for _, s := range q.allSchemes() {
		if s.lines == nil {
			continue
		}
		for _, to := range s.lines.Outlets() {
			if _, err := q.Resolve(to); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return nil
}

// Health describes each bridge but the radios': on the air, a station that does not answer is no fault of ours.
func (q *Queue) Health() (all []core.Health) {
	for _, s := range q.allSchemes() {
		if s.bridge.Load() == nil || s.onAir && s.halt.Load() == nil {
			continue
		}
		health := core.Health{Kind: "bridge", Name: s.name, OK: true, Detail: "ready"}
		if trouble := cmp.Or(s.halt.Load(), s.trouble.Load()); trouble != nil {
			health.OK, health.Detail = false, (*trouble).Error()
		}
		all = append(all, health)
	}
	return all
}
