package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// QueueConfig sets how long the queue keeps trying.
type QueueConfig struct {
	FirstRetry time.Duration // doubles at each attempt, up to an hour; a minute if zero
	Expiry     time.Duration // five days if zero
}

const (
	longestRetry = time.Hour
	// queuePoll is how soon a retry, or another process's change to the store, is noticed.
	queuePoll = time.Second
)

// A queue gives each bridge a lane of its own, so that a relay that hangs holds up no other.
type queue struct {
	config    atomic.Pointer[QueueConfig]
	clock     clockWatch
	store     *store.Store
	log       *slog.Logger
	tell      func(Activity)
	finishing chan struct{}

	mutex sync.Mutex
	lanes map[string]*lane
}

// A lane has either a bridge, which it runs, or a Switch, which runs itself.
type lane struct {
	scheme string
	bridge core.Bridge
	// current is the bridge, or what a reload has put in its place.
	current atomic.Pointer[core.Bridge]
	lines   Switch
	work    chan struct{}
	// trouble is the error of its last attempt, unless that was the address's fault.
	trouble atomic.Pointer[error]
}

func newQueue(config QueueConfig, records *store.Store, log *slog.Logger, tell func(Activity)) *queue {
	q := &queue{clock: clockWatch{store: records, log: log}, store: records, log: log, tell: tell, finishing: make(chan struct{}), lanes: map[string]*lane{}}
	q.configure(config)
	return q
}

func (q *queue) configure(config QueueConfig) {
	q.config.Store(&QueueConfig{cmp.Or(config.FirstRetry, time.Minute), cmp.Or(config.Expiry, 5*24*time.Hour)})
}

func (q *queue) addBridge(scheme string, bridge core.Bridge) {
	q.add(&lane{scheme: scheme, bridge: bridge})
}

// add must come before run. It reports false if the scheme is taken.
func (q *queue) add(added *lane) bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if q.lanes[added.scheme] != nil {
		return false
	}
	added.current.Store(&added.bridge)
	added.work = make(chan struct{}, 1)
	q.lanes[added.scheme] = added
	return true
}

func (q *queue) lane(scheme string) *lane {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return q.lanes[scheme]
}

func (q *queue) currentLanes() map[string]*lane {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return maps.Clone(q.lanes)
}

func (q *queue) resolve(to core.Address) (core.Address, error) {
	lane := q.lane(to.Scheme())
	if lane == nil {
		return "", fmt.Errorf("no bridge takes %q: start the address with one of %s and a colon", to, strings.Join(slices.Sorted(maps.Keys(q.currentLanes())), ", "))
	}
	var target string
	var err error
	if lane.lines != nil {
		target, err = lane.lines.Resolve(to.Target())
	} else {
		target, err = (*lane.current.Load()).Resolve(to.Target())
	}
	return core.Address(lane.scheme + ":" + target), err
}

func (q *queue) wake(schemes []string) {
	for _, scheme := range schemes {
		lane := q.lane(scheme)
		if lane == nil {
			continue
		}
		if lane.lines != nil {
			lane.lines.Wake()
		}
		select {
		case lane.work <- struct{}{}:
		default:
		}
	}
}

// finish makes run return once nothing is due.
func (q *queue) finish() { close(q.finishing) }

func (q *queue) run(ctx context.Context) {
	var lanes sync.WaitGroup
	for _, lane := range q.currentLanes() {
		if lane.bridge != nil {
			lanes.Go(func() { q.runLane(ctx, lane) })
		}
	}
	lanes.Wait()
	waiting, _ := q.store.DeliveriesIn(core.Queued)
	if waiting = slices.DeleteFunc(waiting, func(d core.Delivery) bool { return d.To.Scheme() == SchemeMailbox }); len(waiting) > 0 {
		q.log.Warn("deliveries stay queued for the next start", "count", len(waiting))
	}
}

func (q *queue) runLane(ctx context.Context, lane *lane) {
	poll := time.NewTicker(queuePoll)
	defer poll.Stop()
	for ctx.Err() == nil {
		select {
		case <-q.finishing:
			// With the time held still, no retry can come due and keep this going.
			for now := time.Now(); q.deliverNext(ctx, lane, now); {
				continue
			}
			return
		default:
		}
		if !q.deliverNext(ctx, lane, time.Now()) {
			select {
			case <-ctx.Done():
			case <-lane.work:
			case <-poll.C:
			case <-q.finishing:
			}
		}
	}
}

// deliverNext makes one attempt, and reports whether there may be more to do.
func (q *queue) deliverNext(ctx context.Context, lane *lane, now time.Time) bool {
	if q.clock.check() != nil {
		return false // the upkeep reports it
	}
	delivery, err := q.store.NextDue(lane.scheme, now, time.Now().Add(2*longestRetry))
	if err != nil || ctx.Err() != nil {
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			q.log.Error("cannot read the queue", "error", err)
		}
		return false
	}
	attempt, over := q.untilCancelled(ctx, delivery.ID)
	err = (*lane.current.Load()).Deliver(attempt, delivery)
	cutShort := attempt.Err() != nil
	if over(); err != nil && cutShort || errors.Is(err, onair.ErrInhibited) {
		return ctx.Err() == nil // cut short, so not an attempt
	}
	if lane.trouble.Store(nil); err != nil && !core.IsPermanent(err) && !errors.Is(err, core.ErrPassedOn) {
		lane.trouble.Store(&err)
	}
	delivery, report := q.afterAttempt(delivery, err)
	if persist(ctx, q.log, func() error { return q.store.RecordAttempt(delivery, report) }) != nil {
		return false
	}
	q.tell(Activity{Attempt: &delivery})
	for _, caused := range report.Deliveries {
		q.wake([]string{caused.To.Scheme()})
	}
	return true
}

// untilCancelled returns a context that ends if the operator cancels a delivery, perhaps from another process.
func (q *queue) untilCancelled(ctx context.Context, id int64) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		for pause.For(ctx, queuePoll) {
			if d, err := q.store.Delivery(id); err == nil && d.State == core.Cancelled {
				q.log.Info("delivery cancelled while under way", "delivery", id)
				cancel()
			}
		}
	}()
	return ctx, cancel
}

func (q *queue) afterAttempt(d core.Delivery, err error) (core.Delivery, store.Report) {
	// A clock that jumps forward must not expire what has hardly been tried.
	const fewestAttempts = 3
	now, log := time.Now(), q.log
	if d.MessageID == CausedByLog {
		log = Unhooked(log)
	}
	if errors.Is(err, errUncollected) && now.Before(d.Expires) {
		d.NextTry = now.Add(min(longestRetry, d.Expires.Sub(now)))
		return d, store.Report{}
	}
	d.Attempts++
	d.NextTry, d.LastError = time.Time{}, ""
	if err == nil || errors.Is(err, core.ErrPassedOn) {
		d.State = core.Delivered
		log.Info("delivered", "delivery", d.ID, "to", d.To, "subject", d.Subject)
		if d.Receipt && err == nil {
			return d, store.Report{Deliveries: q.reportOn(d, false)}
		}
		return d, store.Report{}
	}
	d.LastError = err.Error()
	// The five minutes of a telegram of the highest priority allow no grace.
	flash := d.Telegram != nil && d.Priority == core.Distress
	if !core.IsPermanent(err) && (now.Before(d.Expires) || d.Attempts < fewestAttempts && !flash) {
		wait := min(min(q.config.Load().FirstRetry, longestRetry)<<min(d.Attempts-1, 16), longestRetry)
		if flash {
			wait = min(wait, d.Expires.Sub(now))
		}
		d.NextTry = now.Add(wait)
		log.Warn("delivery put off", "delivery", d.ID, "to", d.To, "error", err, "retry_in", wait)
		return d, store.Report{}
	}
	if d.State = core.Failed; !core.IsPermanent(err) {
		d.LastError = fmt.Sprintf("expired after %d attempts; the last said: %v", d.Attempts, err)
	}
	log.Error("delivery failed", "delivery", d.ID, "to", d.To, "error", d.LastError)
	return d, store.Report{Deliveries: q.reportOn(d, !core.IsPermanent(err) || errors.Is(err, core.ErrExpired)), Message: failureReport(d)}
}
