package position

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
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
	// madeUp is set if its receiver calls it estimated, entered by hand or simulated. That holds for all the receiver's series.
	madeUp   bool
	receiver string
}

const receiverHasNoFix = "the receiver reports that it has no fix"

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
	// mostRemembered is how many of a series' readings are known if they come again: ten minutes of a usual receiver's.
	// Several receivers may share a series.
	mostRemembered = 600
	// mostCompared is fewer, for readings with no time, since a moored boat soon comes back to a position.
	mostCompared = 8
	// Two sources disagree if they are this many nautical miles apart.
	apart = 1.0
)

// A tracker decides which readings are fresh. A reading is fresh if its time differs from those of the ones before it in its series.
// That needs no clock, which on a boat is often wrong, and is never true of a value that a server or a multiplexer only repeats.
type tracker struct {
	mutex   sync.Mutex
	state   state
	detail  string // why it has failed, or has no fix
	silence string
	series  map[string]*history
	last    reading // the latest that was fresh
	lastAt  time.Time

	jumpedAt    time.Time // if the position soon jumps again, its sources disagree
	disagreedAt time.Time
}

// A history is what one series has reported.
type history struct {
	latest   reading
	latestAt time.Time
	valid    []reading // the last few
}

// connect is given the reason to show while no reading comes.
func (t *tracker) connect(silence string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.state, t.detail, t.silence = noFix, silence, silence
	t.series = map[string]*history{}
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
	h := t.historyOf(r.series)
	h.latest, h.latestAt = r, now
	if r.void == "" && t.isMadeUp(r.receiver, now) {
		r.void = receiverHasNoFix
	}
	if r.void == "" && h.contradicts(r) {
		t.disagreedAt = now
	}
	switch {
	case r.void != "":
		// A second receiver with no fix does not spoil the first one's.
		if t.detail = r.void; r.series == t.last.series {
			t.state = noFix
		}
	case !h.movesOn(r):
		if now.Sub(t.disagreedAt) >= overdue {
			t.detail = "its position is not being updated"
		}
	case t.disagrees(r, now):
		t.state, t.detail = noFix, "its positions jump to and fro, as if from two receivers that disagree; switch one off"
	default:
		t.state, t.detail = fixed, t.silence
		return true
	}
	return false
}

func (t *tracker) historyOf(series string) *history {
	if t.series[series] == nil {
		if len(t.series) >= mostSeries {
			clear(t.series)
		}
		t.series[series] = new(history)
	}
	return t.series[series]
}

func (t *tracker) isMadeUp(receiver string, now time.Time) bool {
	for _, h := range t.series {
		if h.latest.madeUp && h.latest.receiver == receiver && now.Sub(h.latestAt) < overdue {
			return true
		}
	}
	return false
}

// movesOn notes a valid reading. It falls back on the position for one with no time, since a live one wanders.
func (h *history) movesOn(r reading) bool {
	hasSameTime := func(before reading) bool { return r.stamp != "" && r.stamp == before.stamp }
	hasOnlySamePlace := func(before reading) bool {
		return (r.stamp == "" || before.stamp == "") && r.position == before.position
	}
	isRepeat := slices.ContainsFunc(h.valid, hasSameTime) || slices.ContainsFunc(h.valid[max(0, len(h.valid)-mostCompared):], hasOnlySamePlace)
	isFirst := len(h.valid) == 0
	// A repeat is noted again, so that a live receiver in the same series cannot push a frozen one out.
	h.valid = append(h.valid[max(0, len(h.valid)+1-mostRemembered):], r)
	return !isFirst && !isRepeat
}

// contradicts is true if the series has given another place for the same time.
func (h *history) contradicts(r reading) bool {
	return r.stamp != "" && slices.ContainsFunc(h.valid, func(before reading) bool {
		return r.stamp == before.stamp && milesBetween(before.position, r.position) > apart
	})
}

// disagrees notes a fresh reading. One jump is taken, as when a receiver has been off for a passage.
func (t *tracker) disagrees(r reading, now time.Time) bool {
	if now.Sub(t.lastAt) < overdue && milesBetween(t.last.position, r.position) > apart {
		if now.Sub(t.jumpedAt) < overdue {
			t.disagreedAt = now
		}
		t.jumpedAt = now
	}
	t.last, t.lastAt = r, now
	return now.Sub(t.disagreedAt) < overdue
}

func milesBetween(a, b core.Position) float64 {
	return chart.RangeFrom(a, []core.Shape{{Kind: core.ShapePoint, Positions: []core.Position{b}}}).Distance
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
