// Package backoff lets an error say how long to wait before the next try.
package backoff

import (
	"cmp"
	"errors"
	"time"
)

// A Schedule starts with a wait that doubles at each failure in a row.
type Schedule struct{ First, Longest time.Duration }

// steady is for an error that names no schedule.
var steady = Schedule{2 * time.Second, 2 * time.Second}

type scheduled struct {
	error
	schedule Schedule
}

func (s scheduled) Unwrap() error { return s.error }

// For gives an error this schedule, unless it is nil or has one already.
func (s Schedule) For(err error) error {
	if _, has := errors.AsType[scheduled](err); has || err == nil {
		return err
	}
	return scheduled{err, s}
}

// Failures counts those in a row. Each schedule has its own count, so that the failures of one kind do not lengthen the first wait of another.
type Failures map[Schedule]int

// Add counts a failure, and returns how long to wait after it.
func (f Failures) Add(err error) time.Duration {
	const mostDoublings = 16 // which passes any longest wait, and cannot overflow
	named, _ := errors.AsType[scheduled](err)
	schedule := cmp.Or(named.schedule, steady)
	doublings := min(f[schedule], mostDoublings)
	f[schedule]++
	return min(schedule.First<<doublings, schedule.Longest)
}
