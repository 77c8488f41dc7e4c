package audio

import (
	"errors"
	"time"
)

// A retrySchedule starts with a wait that doubles at each failure in a row.
type retrySchedule struct{ first, longest time.Duration }

// after gives an error this schedule, unless it is nil or has one already.
func (s retrySchedule) after(err error) error {
	if _, has := errors.AsType[scheduledError](err); has || err == nil {
		return err
	}
	return scheduledError{err, s}
}

type scheduledError struct {
	error
	schedule retrySchedule
}

func (e scheduledError) Unwrap() error { return e.error }

// RetryWaits tells whoever reopens the port how long to leave it alone.
func (e scheduledError) RetryWaits() (first, longest time.Duration) {
	return e.schedule.first, e.schedule.longest
}
