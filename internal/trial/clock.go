package trial

import "slices"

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
