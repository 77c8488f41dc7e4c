package modea

import (
	"math"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

// Searches count in the burst receiver's milliseconds.
const (
	millisecond   = 0.001
	elementMillis = 10
	signalMillis  = code.Elements * elementMillis
	blockMillis   = 3 * signalMillis
	cycleMillis   = 450
	// SearchReach is the tunings either side of the centre: 100 Hz.
	SearchReach = 4
	// mostCycles is how far back a search for a repeated burst looks.
	mostCycles = 4
)

// A sighting is where a burst may be.
type sighting struct {
	tuning, millisecond int
	score, power        float32
}

// convincing is the mean contrast that noise reaches about once in a million tries
// over so many elements.
func convincing(elements int) float32 {
	return float32(min(0.87, 2.65/math.Sqrt(float64(elements))))
}

// bestSignal returns the mean contrast of the likeliest valid signal at one place,
// with B as the higher tone and as the lower.
func bestSignal(bursts *modem.BurstReceiver, tuning, millisecond int) (upright, reversed float32) {
	var sorted [code.Elements]float32
	for i := range sorted {
		c, j := bursts.Contrast(tuning, millisecond+i*elementMillis), i
		for ; j > 0 && sorted[j-1] > c; j-- {
			sorted[j] = sorted[j-1]
		}
		sorted[j] = c
	}
	spread := sorted[6] + sorted[5] + sorted[4] - sorted[2] - sorted[1] - sorted[0]
	return (spread + sorted[3]) / code.Elements, (spread - sorted[3]) / code.Elements
}

// edge is near 1 if the signal stops at millisecond end, and near 0 if it goes on.
// It tells a burst from the same one read an element early, on its lead-in tone.
func edge(bursts *modem.BurstReceiver, tuning, end int) float32 {
	last, after := bursts.Power(tuning, end-elementMillis), bursts.Power(tuning, end)
	return (last - after) / (last + after + 0.2*meanPower(bursts, tuning, end) + 1e-20)
}

// meanPower is that of the signal that ends at millisecond end.
func meanPower(bursts *modem.BurstReceiver, tuning, end int) (mean float32) {
	for at := end - signalMillis; at < end; at += elementMillis {
		mean += bursts.Power(tuning, at) / code.Elements
	}
	return mean
}

const edgeWeight = 0.2

// A search looks for a single signal that has come at one place in each of the last few cycles.
type search struct {
	*detector
	from, to   int // where it may start in the latest cycle
	likely     [][]code.Signal
	leastPower float32
}

// find tries the fewest cycles first, since a strong signal needs no more.
func (s search) find(fewestCycles int) (best sighting, found bool) {
	var byCycles [mostCycles + 1]sighting
	for _, signals := range s.likely {
		pattern := s.pattern(signals...)
		for tuning := -SearchReach; tuning <= SearchReach; tuning++ {
			for at := s.from; at <= s.to; at++ {
				s.weigh(&byCycles, sighting{tuning: tuning, millisecond: at}, pattern)
			}
		}
	}
	for _, best := range byCycles[fewestCycles:] {
		if best.score > 0 {
			return best, true
		}
	}
	return sighting{}, false
}

// weigh tries one place over each number of cycles.
func (s search) weigh(byCycles *[mostCycles + 1]sighting, place sighting, pattern []bool) {
	var sum float32
	for cycles := 1; cycles <= mostCycles && sum >= 0; cycles++ {
		sum += s.receiver.Match(place.tuning, place.millisecond-(cycles-1)*cycleMillis, pattern)
		if place.score = sum / float32(cycles); place.score > convincingIn[cycles] {
			s.consider(&byCycles[cycles], place, cycles)
		}
	}
}

var convincingIn = func() (byCycles [mostCycles + 1]float32) {
	for cycles := 1; cycles <= mostCycles; cycles++ {
		byCycles[cycles] = convincing(cycles * code.Elements)
	}
	return byCycles
}()

// consider keeps the better of two sightings. One inside an unbroken signal, such
// as a broadcast, is no burst however well it matches.
func (s search) consider(best *sighting, candidate sighting, cycles int) {
	const tail, quiet = 2 * elementMillis, 0.6
	var within, after float32
	for i := range cycles {
		end := candidate.millisecond + signalMillis - i*cycleMillis
		candidate.score += edgeWeight * edge(s.receiver, candidate.tuning, end) / float32(cycles)
		within, after = within+meanPower(s.receiver, candidate.tuning, end), after+s.receiver.Power(candidate.tuning, end+tail)
	}
	if after >= quiet*within || within < s.leastPower*float32(cycles) {
		return
	}
	// Of two that match, the stronger is the likelier to be ours.
	const powerWeight = 0.1 // for each factor of e
	candidate.power = within
	if best.score == 0 || float64(candidate.score-best.score) > powerWeight*math.Log(float64(best.power/within)) {
		*best = candidate
	}
}

// A callSearch watches for the first block of a call to us, on either sideband.
type callSearch struct {
	next     int // the millisecond to look at
	best     sighting
	call     [][3]code.Signal
	reversed bool
}

// scan returns true once it has passed a peak. Only reading the block proves it.
func (c *callSearch) scan(bursts *modem.BurstReceiver, awaited [][][3]code.Signal) bool {
	const promising, peakWidth = 0.42, 6
	newest := bursts.Latest() - blockMillis + elementMillis
	c.next = max(c.next, newest-elementMillis)
	for _, call := range awaited {
		pattern := code.Keying(call[0][:]...)
		for at := c.next + c.next%2; at <= newest; at += 2 {
			for tuning := -SearchReach; tuning <= SearchReach; tuning++ {
				match := bursts.Match(tuning, at, pattern)
				if score := max(match, -match); score > max(promising, c.best.score) {
					c.best, c.call, c.reversed = sighting{tuning: tuning, millisecond: at, score: score}, call, match < 0
				}
			}
		}
	}
	c.next = newest + 1
	return c.best.score > 0 && newest > c.best.millisecond+peakWidth
}
