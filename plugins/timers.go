package plugins

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/robfig/cron/v3"

	"github.com/sitorgate/sitorgate/internal/pause"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

const (
	maxTimers      = 1000
	shortestRepeat = 100 * time.Millisecond
)

// timers are one child's. None fires until the station has started.
type timers struct {
	child   *child
	ctx     context.Context
	stop    context.CancelFunc
	started chan struct{}
	start   func()

	mutex   sync.Mutex
	cancels map[int64]context.CancelFunc
}

func (t *timers) init(c *child) {
	t.child, t.started, t.cancels = c, make(chan struct{}), map[int64]context.CancelFunc{}
	t.ctx, t.stop = context.WithCancel(c.plugin.lifetime)
	t.start = sync.OnceFunc(func() { close(t.started) })
}

// A wait returns true at a timer's next moment, and false if ctx ends first.
type wait func(ctx context.Context) bool

func waitFor(interval time.Duration) wait {
	return func(ctx context.Context) bool { return pause.For(ctx, interval) }
}

var timeOfDay = regexp.MustCompile(`^(\d\d?):(\d\d)$`)

func parseSchedule(text string) (cron.Schedule, error) {
	fields := cron.NewParser(cron.Minute | cron.Hour | cron.Dom | cron.Month | cron.Dow)
	schedule, err := fields.Parse("TZ=UTC " + timeOfDay.ReplaceAllString(text, "$2 $1 * * *"))
	if err == nil && schedule.Next(time.Now()).IsZero() {
		err = errors.New("no date ever matches it")
	}
	if err != nil {
		return nil, fmt.Errorf(`%q is not a schedule (%w): give a UTC time as "06:30", or cron's five fields as "0 */4 * * *"`, text, err)
	}
	return schedule, nil
}

// waitUntil looks at the wall clock every second. If that jumps, what it jumps over is skipped.
func waitUntil(schedule cron.Schedule) wait {
	return func(ctx context.Context) bool {
		for before := time.Now().Round(0); waitFor(time.Second)(ctx); {
			now := time.Now().Round(0)
			if isDue(schedule, before, now) {
				return true
			}
			before = now
		}
		return false
	}
}

func isDue(schedule cron.Schedule, before, now time.Time) bool {
	return now.Sub(before) < time.Minute && !schedule.Next(before).After(now)
}

func (t *timers) set(timer *pluginv1.Timer) error {
	next, repeats := waitFor(seconds(timer.GetAfterSeconds())), true
	switch when := timer.GetWhen().(type) {
	case *pluginv1.Timer_EverySeconds:
		if seconds(when.EverySeconds) < shortestRepeat {
			return fmt.Errorf("a timer cannot repeat more often than every %v", shortestRepeat)
		}
		next = waitFor(seconds(when.EverySeconds))
	case *pluginv1.Timer_Schedule:
		schedule, err := parseSchedule(when.Schedule)
		if err != nil {
			return err
		}
		next = waitUntil(schedule)
	default:
		repeats = false
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if len(t.cancels) >= maxTimers {
		return fmt.Errorf("%d timers are already set, which is the limit", maxTimers)
	}
	if t.cancels[timer.GetId()] != nil {
		return fmt.Errorf("timer %d is already set", timer.GetId())
	}
	ctx, cancel := context.WithCancel(t.ctx)
	t.cancels[timer.GetId()] = cancel
	go t.run(ctx, timer.GetId(), next, repeats)
	return nil
}

func (t *timers) run(ctx context.Context, id int64, next wait, repeats bool) {
	select {
	case <-t.started:
	case <-ctx.Done():
	}
	for again := true; again && next(ctx); again = repeats {
		if !repeats {
			t.cancel(id)
		}
		t.child.plugin.report("timer", t.fire(id))
	}
}

func (t *timers) fire(id int64) error {
	p := t.child.plugin
	if !p.hold(t.child) {
		return nil
	}
	defer t.child.calls.Done()
	return t.child.call(p.lifetime, p.currentConfig().Timeout, func(ctx context.Context, c *child) error {
		_, err := c.hooks.OnTimer(ctx, &pluginv1.TimerID{Id: id})
		return err
	})
}

func (t *timers) cancel(id int64) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if cancel := t.cancels[id]; cancel != nil {
		cancel()
		delete(t.cancels, id)
	}
}

// FireTimers runs each timer now, so that a test need not wait for it.
func (p *Plugin) FireTimers() (err error) {
	c, _ := p.child()
	c.timers.mutex.Lock()
	ids := slices.Sorted(maps.Keys(c.timers.cancels))
	c.timers.mutex.Unlock()
	for _, id := range ids {
		err = errors.Join(err, c.timers.fire(id))
	}
	return err
}
