package pause

import "time"

// A Backoff is a wait that doubles with each failure in a row.
type Backoff struct{ First, Longest time.Duration }

// After returns the wait that follows so many failures. The first failure waits First.
func (b Backoff) After(failures int) time.Duration {
	wait := b.First
	for ; failures > 1 && 0 < wait && wait < b.Longest; failures-- {
		wait *= 2
	}
	return min(wait, b.Longest)
}
