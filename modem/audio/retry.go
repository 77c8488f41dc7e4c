package audio

import (
	"errors"
	"time"
)

// A retrySchedule starts with a wait that doubles at each failure in a row.
type retrySchedule struct{ first, longest time.Duration }

var steadyRetries = retrySchedule{2 * time.Second, 2 * time.Second}

// A scheduledSource is one that must not be tried at the steady pace.
type scheduledSource interface {
	retries() retrySchedule
}

// A refusal is a server's word to stay away for a while.
type refusal struct {
	why string
	retrySchedule
}

func (r refusal) Error() string { return r.why }

// RetryAfter returns how long to leave a port alone after so many failures in a row, given the last of them.
func (s Spec) RetryAfter(failures int, last error) time.Duration {
	schedule := steadyRetries
	if refused, ok := errors.AsType[refusal](last); ok {
		schedule = refused.retrySchedule
	} else if source, ok := s.source().(scheduledSource); ok {
		schedule = source.retries()
	}
	const mostDoublings = 16 // which passes any longest wait, and cannot overflow
	return min(schedule.first<<min(max(failures-1, 0), mostDoublings), schedule.longest)
}
