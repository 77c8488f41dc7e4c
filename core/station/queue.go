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
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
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
	config    QueueConfig
	store     *store.Store
	log       *slog.Logger
	finishing chan struct{}

	mutex sync.Mutex
	lanes map[string]*lane
}

type lane struct {
	scheme string
	bridge core.Bridge
	work   chan struct{}
}

func newQueue(config QueueConfig, records *store.Store, log *slog.Logger) *queue {
	config.FirstRetry = cmp.Or(config.FirstRetry, time.Minute)
	config.Expiry = cmp.Or(config.Expiry, 5*24*time.Hour)
	return &queue{config: config, store: records, log: log, finishing: make(chan struct{}), lanes: map[string]*lane{}}
}

// addBridge must come before run. It reports false if the scheme is taken.
func (q *queue) addBridge(scheme string, bridge core.Bridge) bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if q.lanes[scheme] != nil {
		return false
	}
	q.lanes[scheme] = &lane{scheme: scheme, bridge: bridge, work: make(chan struct{}, 1)}
	return true
}

func (q *queue) currentLanes() map[string]*lane {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return maps.Clone(q.lanes)
}

func (q *queue) resolve(to core.Address) (core.Address, error) {
	lanes := q.currentLanes()
	lane := lanes[to.Scheme()]
	if lane == nil {
		return "", fmt.Errorf("no bridge takes %q: start the address with one of %s and a colon", to, strings.Join(slices.Sorted(maps.Keys(lanes)), ", "))
	}
	target, err := lane.bridge.Resolve(to.Target())
	return core.Address(lane.scheme + ":" + target), err
}

func (q *queue) wake() {
	for _, lane := range q.currentLanes() {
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
		lanes.Go(func() { q.runLane(ctx, lane) })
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
	delivery, err := q.store.NextDue(lane.scheme, now, time.Now().Add(2*longestRetry))
	if err != nil || ctx.Err() != nil {
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			q.log.Error("cannot read the queue", "error", err)
		}
		return false
	}
	err = lane.bridge.Deliver(ctx, delivery)
	if err != nil && ctx.Err() != nil {
		return false // cut short, so not an attempt
	}
	delivery, report := q.afterAttempt(delivery, err)
	return persist(ctx, q.log, func() error { return q.store.RecordAttempt(delivery, report) }) == nil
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
	if err == nil {
		d.State = core.Delivered
		log.Info("delivered", "delivery", d.ID, "to", d.To, "subject", d.Subject)
		if d.Receipt {
			return d, store.Report{Deliveries: q.reportOn(d, "Delivered", "")}
		}
		return d, store.Report{}
	}
	d.LastError = err.Error()
	if !core.IsPermanent(err) && (now.Before(d.Expires) || d.Attempts < fewestAttempts) {
		pause := min(min(q.config.FirstRetry, longestRetry)<<min(d.Attempts-1, 16), longestRetry)
		d.NextTry = now.Add(pause)
		log.Warn("delivery put off", "delivery", d.ID, "to", d.To, "error", err, "retry_in", pause)
		return d, store.Report{}
	}
	if d.State = core.Failed; !core.IsPermanent(err) {
		d.LastError = fmt.Sprintf("expired after %d attempts; the last said: %v", d.Attempts, err)
	}
	log.Error("delivery failed", "delivery", d.ID, "to", d.To, "error", d.LastError)
	return d, store.Report{Deliveries: q.reportOn(d, "Not delivered", d.LastError), Message: &core.Message{
		Received: now, Kind: core.KindReport, Source: d.To.Scheme(), Subject: "Not delivered: " + d.Subject,
		Text: fmt.Sprintf("Delivery %d to %s failed: %s\n\n%s", d.ID, d.To, d.LastError, d.Text),
	}}
}

// reportOn tells the sender, if it asked. It is short, since it may go by radio.
func (q *queue) reportOn(d core.Delivery, result, reason string) []core.Delivery {
	if d.ReportTo == "" || d.System {
		return nil
	}
	now, subject := time.Now(), ""
	if d.Ship == "" {
		subject = result + ": " + d.Subject
	}
	return []core.Delivery{{
		Key: fmt.Sprintf("%s.r%d", d.Key, d.Attempts), MessageID: d.MessageID, To: d.ReportTo, Subject: subject,
		Text:    strings.TrimSpace(fmt.Sprintf("Ref %d to %s: %s. %s", d.MessageID, d.To.Target(), strings.ToLower(result), reason)),
		Created: now, Expires: now.Add(q.config.Expiry), Handling: core.Handling{System: true, Thread: d.Thread},
	}}
}
