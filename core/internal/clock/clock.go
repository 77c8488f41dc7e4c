// Package clock keeps a jump of the wall clock, as on a board with no battery for it,
// from expiring what is queued or ageing what is stored.
//
// A jump is a change in the wall clock that the computer's uptime does not share. Uptime here
// includes sleep, so the night for which a laptop was shut is time that has really passed.
package clock

import (
	"log/slog"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/store"
)

const (
	// leastJump is far more than NTP's usual correction.
	leastJump = 10 * time.Minute
	// suspectGap is a step forward after which nothing is pruned until it has proved true.
	suspectGap = 30 * 24 * time.Hour
	// longestLayUp is the longest that a station is believed to have been switched off. A boat may lie ashore for a season or two.
	longestLayUp = 2 * 365 * 24 * time.Hour
)

// A Record is what a station remembers of the time. It is zero before the first run.
type Record struct {
	Seen time.Time
	// Suspect is when the clock last leapt far past any time that it had shown.
	Suspect time.Time
}

// A Memory keeps the record from one run to the next.
type Memory interface {
	Load() (Record, error)
	Save(Record) error
}

// A reading is both clocks at one moment.
type reading struct {
	wall   time.Time // with no monotonic part
	uptime time.Duration
}

func readClocks() reading {
	for {
		now := reading{uptime: uptime(), wall: time.Now().Round(0)}
		if uptime()-now.uptime < time.Second { // or the computer slept between the two
			return now
		}
	}
}

// A Watch is safe for use by several goroutines.
type Watch struct {
	store  *store.Store
	memory Memory
	log    *slog.Logger
	read   func() reading

	mutex   sync.Mutex
	record  Record
	started time.Time // when this run began, as the clock now has it
	last    reading
}

// NewWatch returns a watch that has not yet looked at the time of the last run.
func NewWatch(records *store.Store, memory Memory, log *slog.Logger) *Watch {
	now := readClocks()
	return &Watch{store: records, memory: memory, log: log, read: readClocks, started: now.wall, last: now}
}

// Start compares the clock with the last time that an earlier run saw.
func (w *Watch) Start() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.last = w.read()
	w.started = w.last.wall
	var err error
	if w.record, err = w.memory.Load(); err != nil || w.record.Seen.IsZero() {
		return err
	}
	switch gap := w.started.Sub(w.record.Seen); {
	case gap < -leastJump || gap > longestLayUp:
		return w.follow(w.record.Seen, w.record.Seen, w.started)
	case gap > suspectGap:
		w.record.Suspect = w.started
	}
	return nil
}

// Check notices a jump. Whatever is about to judge an expiry calls it first.
func (w *Watch) Check() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	now := w.read()
	expected := w.last.wall.Add(now.uptime - w.last.uptime)
	if jump := now.wall.Sub(expected); jump.Abs() > leastJump {
		if err := w.follow(w.started, expected, now.wall); err != nil {
			return err
		}
		w.started = w.started.Add(jump)
	}
	w.last = now
	return nil
}

func (w *Watch) follow(since, from, to time.Time) error {
	if err := w.store.Write(func(tx *store.Tx) error { return tx.FollowClock(since, from, to) }); err != nil {
		return err
	}
	if to.Sub(from) > suspectGap && to.Sub(w.record.Seen) > suspectGap || to.Before(w.record.Suspect) {
		w.record.Suspect = to
	}
	w.log.Warn("the clock has jumped; each queued delivery keeps the time that it had left before it expires", "from", from.UTC().Format(time.RFC3339), "to", to.UTC().Format(time.RFC3339))
	return nil
}

// Remember stores the time for the next run, and returns when the clock was last suspect.
func (w *Watch) Remember() (suspect time.Time, _ error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.last.wall.After(w.record.Seen) {
		w.record.Seen = w.last.wall
	}
	return w.record.Suspect, w.memory.Save(Record{w.last.wall, w.record.Suspect})
}
