package station

import (
	"encoding/json"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/store"
)

const (
	// A step of the wall clock counts as a jump from leastJump. A gap that no station saw pass is suspect from longestGap.
	leastJump  = 10 * time.Minute
	longestGap = 30 * 24 * time.Hour
	clockKey   = "clock"
)

// clockRecord is what a station remembers of the time.
type clockRecord struct {
	Seen time.Time `json:"seen"`
	// Suspect is when the clock last leapt far past any time that it had shown.
	Suspect time.Time `json:"suspect,omitzero"`
}

// A clockWatch keeps a jump of the wall clock, as on a board with no battery for it,
// from expiring what is queued or ageing what is stored.
type clockWatch struct {
	store *store.Store
	log   *slog.Logger

	mutex   sync.Mutex
	record  clockRecord
	since   time.Time // when this run began, as the clock now has it
	reading time.Time // the wall clock at ticked
	ticked  time.Time
}

func (c *clockWatch) start() error {
	c.ticked = time.Now()
	c.since, c.reading = c.ticked.Round(0), c.ticked.Round(0)
	stored, err := c.store.Value(ownValues, clockKey)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	} else if err == nil {
		err = json.Unmarshal(stored, &c.record)
	}
	if gap := c.reading.Sub(c.record.Seen); err == nil && (gap < -leastJump || gap > longestGap) {
		err = c.follow(c.record.Seen, c.record.Seen, c.reading)
	}
	return err
}

// check notices a jump. Whatever is about to judge an expiry calls it first.
func (c *clockWatch) check() error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	now := time.Now()
	if expected := c.reading.Add(now.Sub(c.ticked)); now.Round(0).Sub(expected).Abs() > leastJump {
		if err := c.follow(c.since, expected, now.Round(0)); err != nil {
			return err
		}
		c.since = c.since.Add(now.Round(0).Sub(expected))
	}
	c.reading, c.ticked = now.Round(0), now
	return nil
}

func (c *clockWatch) follow(since, from, to time.Time) error {
	if err := c.store.Write(func(tx *store.Tx) error { return tx.FollowClock(since, from, to) }); err != nil {
		return err
	}
	if to.Sub(from) > longestGap && to.Sub(c.record.Seen) > longestGap || to.Before(c.record.Suspect) {
		c.record.Suspect = to
	}
	c.log.Warn("the clock has jumped; what is queued keeps the time that it had left", "from", from.UTC().Format(time.RFC3339), "to", to.UTC().Format(time.RFC3339))
	return nil
}

// remember stores the time, and returns when it was last suspect.
func (c *clockWatch) remember() (suspect time.Time, _ error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.reading.After(c.record.Seen) {
		c.record.Seen = c.reading
	}
	encoded, err := json.Marshal(clockRecord{c.reading, c.record.Suspect})
	if err == nil {
		err = c.store.SetValue(ownValues, clockKey, encoded)
	}
	return c.record.Suspect, err
}
