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
	// mostRemembered is how many of a series' readings are known if they come again. Several receivers may share a series.
	mostRemembered = 8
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

	// beforeJump is where the position was until it last jumped. If it jumps back, two sources disagree.
	beforeJump  core.Position
	jumpedAt    time.Time
	disagreedAt time.Time
}

// A history is what one series has reported.
type history struct {
	latest reading
	valid  []reading // the last few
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
	if h.latest = r; r.void == "" && t.isMadeUp(r.receiver) {
		r.void = receiverHasNoFix
	}
	switch {
	case r.void != "":
		// A second receiver with no fix does not spoil the first one's.
		if t.detail = r.void; r.series == t.last.series {
			t.state = noFix
		}
	case !h.movesOn(r):
		t.detail = "its position is not being updated"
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

func (t *tracker) isMadeUp(receiver string) bool {
	for _, h := range t.series {
		if h.latest.madeUp && h.latest.receiver == receiver {
			return true
		}
	}
	return false
}

// movesOn notes a valid reading. It falls back on the position for one with no time, since a live one wanders.
func (h *history) movesOn(r reading) bool {
	isRepeat := slices.ContainsFunc(h.valid, func(before reading) bool {
		if r.stamp == "" || before.stamp == "" {
			return r.position == before.position
		}
		return r.stamp == before.stamp
	})
	isFirst := len(h.valid) == 0
	// A repeat is noted again, so that a live receiver in the same series cannot push a frozen one out.
	h.valid = append(h.valid[max(0, len(h.valid)+1-mostRemembered):], r)
	return !isFirst && !isRepeat
}

// disagrees notes a fresh reading. One jump is taken, as when a receiver has been off for a passage.
func (t *tracker) disagrees(r reading, now time.Time) bool {
	if now.Sub(t.lastAt) < overdue && milesBetween(t.last.position, r.position) > apart {
		if now.Sub(t.jumpedAt) < overdue && milesBetween(t.beforeJump, r.position) < apart {
			t.disagreedAt = now
		}
		t.beforeJump, t.jumpedAt = t.last.position, now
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
