package radio

import (
	"math"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

// An outline notices that the bursts have moved, as they do when a sound card at
// either end drops a buffer. A fifth of blocks read a whole element off are still
// valid, so only where the signal starts and stops can show it. The start is known
// in time for the first such burst, and the stop confirms it a cycle later.
type outline struct {
	start, lastStart, stop float64 // elements of signal around each edge
	known                  bool
	falseStarts            int // starts that moved while the stop did not: the far end's lead varies
	startMoved             bool
	doubts                 int
	lastEnd                float64
	lastLevels             toneLevels // at that end
}

// toneLevels are the powers of the two tones.
type toneLevels struct{ high, low float64 }

func levelsOf(elements []modem.Element) (l toneLevels) {
	var highs float64
	for _, element := range elements {
		if strong, _ := element.Powers(); element.IsHigh() {
			l.high, highs = l.high+strong, highs+1
		} else {
			l.low += strong
		}
	}
	return toneLevels{l.high / max(highs, 1), l.low / max(float64(len(elements))-highs, 1)}
}

// lacks reports whether an element is too weak to be a whole one of this signal.
func (l toneLevels) lacks(element modem.Element) bool {
	strong, _ := element.Powers()
	return strong < 0.35*min(l.high, l.low)
}

// moved takes a burst just read, and by how much it was late.
func (o *outline) moved(r *reader, elements []modem.Element, late float64) bool {
	const (
		longestLead = 6 // elements
		shifted     = 0.7
		tolerance   = 0.003 // seconds, which hardware modems allow too
		relearnAt   = 6     // doubts in a row that no search has confirmed
	)
	first, before, beforeEnd := levelsOf(elements[1:code.Elements-1]), o.lastLevels, o.lastEnd
	o.lastLevels, o.lastEnd = levelsOf(elements[len(elements)-code.Elements:len(elements)-1]), elements[len(elements)-1].At+modem.ElementTime
	if o.doubts == 0 && !r.steady(before, first) {
		return false
	}
	start := r.filled(elements[0].At-longestLead*modem.ElementTime, longestLead+1, first)
	stop := r.filled(beforeEnd-modem.ElementTime, 3, before)
	stopMoved := math.Abs(stop-o.stop) > shifted*3/4
	if o.startMoved && !stopMoved {
		o.falseStarts++
	}
	o.startMoved = o.known && o.falseStarts < 2 && min(math.Abs(start-o.start), math.Abs(start-o.lastStart)) > shifted
	o.lastStart = start
	clipped := first.lacks(elements[0]) || o.lastLevels.lacks(elements[len(elements)-1])
	if o.known && o.doubts < relearnAt && (o.startMoved || clipped || stopMoved || math.Abs(late) > tolerance) {
		o.doubts++
		return true
	}
	o.start, o.stop, o.known, o.doubts = start, stop, true, 0
	return false
}

// steady reports whether a signal is strong and even enough for its edges to mean anything.
func (r *reader) steady(before, now toneLevels) bool {
	const plainRatio, fade = 14, 3
	weakest, strongest := min(before.high, before.low, now.high, now.low), max(before.high, before.low, now.high, now.low)
	return strongest < fade*weakest && min(before.high, before.low) > plainRatio*r.noiseBefore
}

// filled returns how many of count elements hold a signal at about these levels.
func (r *reader) filled(at float64, count int, l toneLevels) (filled float64) {
	for _, element := range r.bursts.Read(at, r.offset, count) {
		strong, weak := element.Powers()
		filled += min(max((strong+weak-2*r.noise)/(min(l.high, l.low)/2+1e-20), 0), 1)
	}
	return filled
}
