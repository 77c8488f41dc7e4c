package trial

import (
	"math"
	"slices"
)

// A Setting makes the clock stand at one time, from a real time on. Both are Unix seconds.
type Setting struct{ From, Shows int64 }

// A Clock is its settings, the earliest first. Before the first it shows the real time.
type Clock []Setting

// Shown returns what the clock showed at a real time.
func (c Clock) Shown(actual int64) int64 {
	for _, setting := range slices.Backward(c) {
		if setting.From <= actual {
			return setting.Shows
		}
	}
	return actual
}

// Reached returns the real time at which the clock first showed a time, or a later one.
func (c Clock) Reached(shown int64) int64 {
	if len(c) == 0 || shown < c[0].From {
		return shown
	}
	for _, setting := range c {
		if setting.Shows >= shown {
			return setting.From
		}
	}
	return math.MaxUint32 // the year 2106
}

// SetClock adds a setting.
func (t *Trial) SetClock(setting Setting) {
	defer t.lock()()
	t.clock = append(t.clock, setting)
}

// Clock returns the settings so far.
func (t *Trial) Clock() Clock {
	defer t.lock()()
	return slices.Clone(t.clock)
}
