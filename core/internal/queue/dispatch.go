package queue

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/lanes"
)

// maxLanes is how many lanes of one scheme are served at once. As many again may be served that have something urgent.
const maxLanes = 64

// A dispatcher gives a goroutine to each lane that has work, for as long as it has.
type dispatcher struct {
	*Queue
	served  map[string]map[string]bool // by scheme, then lane
	cursors map[string]lanes.Lane      // by scheme, the lane last served, so that each has its turn
	running int
	ended   chan laneEnd
}

type laneEnd struct {
	lane lanes.Lane
	// halted means that the lane must not be served again in this run.
	halted bool
}

// Finish makes Run return once nothing is due.
func (q *Queue) Finish() {
	q.finished.Store(new(time.Now()))
	q.wakeAll()
}

// due holds the time still once the queue is finishing, so that no retry can come due and keep it going.
func (q *Queue) due() lanes.Due {
	due := lanes.Due{Now: time.Now(), Horizon: time.Now().Add(2 * longestRetry)}
	if finished := q.finished.Load(); finished != nil {
		due.Now = *finished
	}
	return due
}

// Run delivers until ctx ends, or until it has finished.
func (q *Queue) Run(ctx context.Context) {
	var expiry sync.WaitGroup
	expiring, stopExpiring := context.WithCancel(ctx)
	expiry.Go(func() { q.watchExpiry(expiring) })
	d := &dispatcher{Queue: q, served: map[string]map[string]bool{}, cursors: map[string]lanes.Lane{}, ended: make(chan laneEnd)}
	d.run(ctx)
	stopExpiring()
	expiry.Wait()
	q.logBacklog()
}

func (d *dispatcher) run(ctx context.Context) {
	tick := time.NewTicker(poll)
	defer tick.Stop()
	schemes := d.allSchemes()
	for d.wakeAll(); ctx.Err() == nil; {
		finishing := d.finished.Load() != nil
		for _, s := range schemes {
			if s.bridge.Load() != nil && (s.woken.Swap(false) || finishing) {
				d.dispatch(ctx, s)
			}
		}
		if finishing && d.running == 0 {
			return
		}
		select {
		case <-ctx.Done():
		case <-d.woken:
		case <-tick.C:
			d.wakeAll()
		case end := <-d.ended:
			d.release(end)
		}
	}
	for d.running > 0 {
		d.release(<-d.ended)
	}
}

func (d *dispatcher) release(end laneEnd) {
	d.running--
	if !end.halted {
		delete(d.served[end.lane.Scheme], end.lane.Name)
	}
	// More may have come as it ended, and another lane may be waiting for its place.
	d.scheme(end.lane.Scheme).woken.Store(true)
}

func (d *dispatcher) dispatch(ctx context.Context, s *scheme) {
	if d.served[s.name] == nil {
		d.served[s.name] = map[string]bool{}
		d.cursors[s.name] = lanes.Lane{Scheme: s.name}
		if !s.laned {
			d.report(d.mergeLanes(s))
		}
	}
	if s.laned {
		d.report(d.dispatchLanes(ctx, s))
	} else {
		d.report(d.offer(ctx, s, lanes.Lane{Scheme: s.name}))
	}
}

// report leaves a fault of the disk to the upkeep, which logs it once.
func (d *dispatcher) report(err error) {
	if err != nil && !database.MayPass(err) {
		d.log.Error("cannot read the queue", "error", err)
	}
}

func (d *dispatcher) mergeLanes(s *scheme) error {
	if _, err := (lanes.Lane{Scheme: s.name}).Next(d.db); errors.Is(err, database.ErrNotFound) {
		return nil
	}
	return d.db.Write(func(tx *database.Tx) error { return lanes.Merge(tx, s.name) })
}

func (d *dispatcher) dispatchLanes(ctx context.Context, s *scheme) error {
	// What this process queues has a lane already. What another process or an earlier release queued has not.
	unnamed, err := lanes.Unnamed(d.db, s.name)
	if unnamed {
		err = d.db.Write(func(tx *database.Tx) error { return lanes.Assign(tx, s.name, s.laneOf) })
	}
	return errors.Join(err, lanes.EndWaits(d.db, s.name, d.due()),
		d.goRound(ctx, s, lanes.Lane.NextUrgent, 2*maxLanes), d.goRound(ctx, s, lanes.Lane.NextReady, maxLanes))
}

// goRound offers each lane that next finds, from the one after the last that was served, until so many are being served.
func (d *dispatcher) goRound(ctx context.Context, s *scheme, next func(lanes.Lane, database.Querier) (lanes.Lane, error), most int) (err error) {
	start := d.cursors[s.name]
	for lane, wrapped := start, false; err == nil && len(d.served[s.name]) < most; {
		lane, err = next(lane, d.db)
		atEnd := errors.Is(err, database.ErrNotFound)
		switch {
		case wrapped && (atEnd || lane.Name > start.Name):
			return nil
		case atEnd:
			lane, wrapped, err = lanes.Lane{Scheme: s.name}, true, nil
		case err == nil:
			err = d.offer(ctx, s, lane)
		}
	}
	return err
}

// offer serves a lane if it has work, and is not being served.
func (d *dispatcher) offer(ctx context.Context, s *scheme, lane lanes.Lane) error {
	if d.served[s.name][lane.Name] {
		return nil
	}
	if _, err := lane.Head(d.db, d.due()); errors.Is(err, database.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	d.served[s.name][lane.Name] = true
	d.cursors[s.name] = lane
	d.running++
	go func() { d.ended <- laneEnd{lane, d.serve(ctx, s, lane)} }()
	return nil
}

func (q *Queue) wake(names []string) {
	for _, name := range names {
		s := q.scheme(name)
		if s == nil {
			continue
		}
		if s.lines != nil {
			s.lines.Wake()
		}
		if s.bridge.Load() != nil {
			q.wakeScheme(s)
		}
	}
}

func (q *Queue) wakeAll() {
	for _, s := range q.allSchemes() {
		q.wakeScheme(s)
	}
}

func (q *Queue) wakeScheme(s *scheme) {
	s.woken.Store(true)
	select {
	case q.woken <- struct{}{}:
	default:
	}
}

func (q *Queue) logBacklog() {
	backlogs, _ := q.store.Backlogs() // it is only a reminder
	count := 0
	for _, backlog := range backlogs {
		if s := q.scheme(backlog.To.Scheme()); s == nil || s.mailboxes == nil {
			count += backlog.Count
		}
	}
	if count > 0 {
		q.log.Warn("deliveries stay queued for the next start", "count", count)
	}
}
