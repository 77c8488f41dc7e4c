package position

import (
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// A reading is one report from a source.
type reading struct {
	// series names what made it, such as one talker's RMC. A source may carry several.
	series string
	// stamp is its time as the source wrote it, if it has one.
	stamp    string
	position core.Position
	// void says why it is no fix. It is empty if the source calls it valid.
	void string
}

const receiverHasNoFix = "the receiver says that it has none"

type state int

const (
	connecting state = iota
	failed
	noFix
	fixed
)

const (
	// overdue is how long after the last fresh position the source counts as having no fix.
	overdue = time.Minute
	// mostSeries is far more than a boat has. It bounds the memory that a faulty source can take.
	mostSeries = 256
)

// A tracker decides which readings are fresh. A reading is fresh if its time differs from that of the one before it in its series.
// That needs no clock, which on a boat is often wrong, and is never true of a value that a server or a multiplexer only repeats.
type tracker struct {
	mutex    sync.Mutex
	state    state
	detail   string // why it has failed, or has no fix
	silence  string
	previous map[string]reading // by series
	last     reading            // the latest that was fresh
	lastAt   time.Time
}

// connect is given the reason to show while no reading comes.
func (t *tracker) connect(silence string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.state, t.detail, t.silence = noFix, silence, silence
	t.previous = map[string]reading{}
}

func (t *tracker) fail(err error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.state, t.detail = failed, err.Error()
}

// take reports whether a reading is a fresh fix.
func (t *tracker) take(r reading, now time.Time) bool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if r.void == "" && !isPlace(r.position) {
		r.void = "the position that it gives is not a real one"
	}
	before, known := t.previous[r.series]
	if !known && len(t.previous) >= mostSeries {
		clear(t.previous)
	}
	t.previous[r.series] = r
	switch {
	case r.void != "":
		// A second receiver with no fix does not spoil the first one's.
		if t.detail = r.void; r.series == t.last.series {
			t.state = noFix
		}
	case !known || !hasMovedOn(before, r):
		t.detail = "its position is not being updated"
	default:
		t.state, t.detail, t.last, t.lastAt = fixed, t.silence, r, now
		return true
	}
	return false
}

// hasMovedOn falls back on the position for a report with no time, since a live one wanders.
func hasMovedOn(before, r reading) bool {
	if r.stamp == "" || before.stamp == "" {
		return before.void == "" && r.position != before.position
	}
	return r.stamp != before.stamp
}

// isPlace refuses 0°N 0°E, which is what many devices give before their first fix.
func isPlace(p core.Position) bool {
	return math.Abs(p.Latitude) <= 90 && math.Abs(p.Longitude) <= 180 && p != core.Position{}
}

func (t *tracker) describe(now time.Time) (state, string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	switch {
	case t.state == connecting:
		return connecting, "connecting"
	case t.state == failed:
		return failed, t.detail
	case t.state == fixed && now.Sub(t.lastAt) < overdue:
		return fixed, fmt.Sprintf("fix at %.4f, %.4f", t.last.position.Latitude, t.last.position.Longitude)
	}
	return noFix, "connected, but no fix: " + t.detail
}
