// Package slots is the NAVTEX schedule (IMO NAVTEX Manual). Each station, A to X, has ten minutes in every four hours from 00:00 UTC.
// It is only a hint: vital messages go out of turn, and some stations keep older times.
package slots

import "time"

const (
	length   = 10 * time.Minute
	stations = 24
)

// A Slot is one station's turn.
type Slot struct {
	Station string    `json:"station"`
	Starts  time.Time `json:"starts"`
}

// At returns the slot that a time is in.
func At(now time.Time) Slot {
	starts := now.UTC().Truncate(length)
	number := starts.Sub(starts.Truncate(stations*length)) / length
	return Slot{string(rune('A' + number)), starts}
}

// Next returns the first slot that starts after a time.
func Next(now time.Time) Slot { return At(now.Add(length)) }

// NextOf returns when a station's next slot starts, or zero if it has none.
func NextOf(station string, now time.Time) time.Time {
	for slot, tried := Next(now), 0; tried < stations; slot, tried = Next(slot.Starts), tried+1 {
		if slot.Station == station {
			return slot.Starts
		}
	}
	return time.Time{}
}
