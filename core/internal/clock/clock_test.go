package clock

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
)

// A computer has clocks that a test sets, and a store with a message of a minute ago and a mail with two of its five days left.
type computer struct {
	reading
	records *store.Store
	log     testkit.Buffer
	record  Record
}

func (c *computer) Load() (Record, error) { return c.record, nil }

func (c *computer) Save(record Record) error {
	c.record = record
	return nil
}

func newComputer(t *testing.T) (*computer, *Watch) {
	c := &computer{reading: reading{wall: time.Date(2030, 6, 1, 12, 0, 0, 0, time.UTC)}}
	var err error
	c.records, err = store.Open(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(func() { _ = c.records.Close() })
	watch := c.start(t)
	c.pass(time.Hour)
	testkit.Must(t, c.records.SaveMessage(&core.Message{Received: c.wall.Add(-time.Minute)}, true))
	testkit.Must(t, c.records.Enqueue([]core.Delivery{{Key: "k", To: "mailbox:UFGE", Created: c.wall.Add(-3 * day), Expires: c.wall.Add(2 * day)}}))
	testkit.Must(t, watch.Check())
	return c, watch
}

func (c *computer) start(t *testing.T) *Watch {
	watch := NewWatch(c.records, c, c.log.Logger())
	watch.read = func() reading { return c.reading }
	testkit.Must(t, watch.Start())
	return watch
}

func (c *computer) pass(length time.Duration) { c.wall, c.uptime = c.wall.Add(length), c.uptime+length }

func (c *computer) ages(t *testing.T) (message, mailHasLeft time.Duration) {
	stored, err := c.records.Message(1)
	mail, mailErr := c.records.Delivery(1)
	testkit.Must(t, errors.Join(err, mailErr))
	return c.wall.Sub(stored.Received), mail.Expires.Sub(c.wall)
}

func TestAJumpWhileRunningExpiresAndAgesNothing(t *testing.T) {
	for _, jump := range []time.Duration{56 * year, 3 * year, time.Hour, -10 * year} {
		c, watch := newComputer(t)
		c.wall = c.wall.Add(jump)
		testkit.Must(t, watch.Check())
		age, left := c.ages(t)
		testkit.Equal(t, age, time.Minute)
		testkit.Equal(t, left, 2*day)
		testkit.Contains(t, c.log.String(), "the clock has jumped")
	}
}

func TestASleepIsTimeThatHasPassed(t *testing.T) {
	c, watch := newComputer(t)
	c.pass(3 * day)
	testkit.Must(t, watch.Check())
	age, left := c.ages(t)
	testkit.Equal(t, age, 3*day+time.Minute)
	testkit.Equal(t, left, -day)
	testkit.Equal(t, strings.Contains(c.log.String(), "jumped"), false)
}

func TestAGapBetweenRunsIsBelievedUpToALayUp(t *testing.T) {
	for gap, want := range map[time.Duration]time.Duration{day: day, 180 * day: -178 * day, 10 * year: 2 * day, -10 * year: 2 * day} {
		c, watch := newComputer(t)
		_, err := watch.Remember()
		testkit.Must(t, err)
		c.wall = c.wall.Add(gap)
		c.start(t)
		if _, left := c.ages(t); left != want {
			t.Errorf("after %v the mail has %v left", gap, left)
		}
	}
}

func TestUptimeRunsWithTheWallClock(t *testing.T) {
	before := readClocks()
	time.Sleep(50 * time.Millisecond)
	after := readClocks()
	if passed := after.uptime - before.uptime; passed < 30*time.Millisecond || (after.wall.Sub(before.wall)-passed).Abs() > leastJump {
		t.Errorf("%v of uptime passed in %v", passed, after.wall.Sub(before.wall))
	}
}
