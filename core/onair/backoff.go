package onair

import (
	"errors"
	"time"
)

// A schedule starts with a wait that doubles at each failure in a row.
type schedule struct{ first, longest time.Duration }

// A scheduledError is a port's word on how long to leave it alone.
type scheduledError interface {
	error
	RetryWaits() (first, longest time.Duration)
}

// failures counts those in a row. Each schedule has its own count, so that the failures of one kind do not lengthen the first wait of another.
type failures map[schedule]int

// add counts a failure, and returns how long to wait after it.
func (f failures) add(err error) time.Duration {
	const (
		steadyWait    = 2 * time.Second
		mostDoublings = 16 // which passes any longest wait, and cannot overflow
	)
	waits := schedule{steadyWait, steadyWait}
	if scheduled, ok := errors.AsType[scheduledError](err); ok {
		waits.first, waits.longest = scheduled.RetryWaits()
	}
	doublings := min(f[waits], mostDoublings)
	f[waits]++
	return min(waits.first<<doublings, waits.longest)
}
