package modem

import (
	"cmp"
	"math"
	"slices"
)

const (
	slotTime    = 0.5 // seconds
	finderSlots = 8
	humpWidth   = 55 // Hz either side over which a keyed tone spreads
)

// Crowding is the distance, in shifts, within which two signals cannot be told
// apart: a receiver that far off tune may still read the stronger one.
const Crowding = 1.2

// A Candidate is a place in the band that looks like a signal.
type Candidate struct {
	Centre float64
	Power  float64
	// Contrast is the weaker tone's power over that midway between the tones.
	Contrast float64
}

// A Finder looks in the last four seconds' spectrum for two humps a shift apart
// with a dip between. It errs towards false alarms: only decoding proves a signal.
type Finder struct {
	band          *Band
	shift         float64
	from, to      float64
	slots         [finderSlots][]float32
	frames        int
	weights       []float32
	sum, smoothed []float32
}

// NewFinder returns a finder of centres between from and to.
func NewFinder(band *Band, from, to, shift float64) *Finder {
	f := &Finder{band: band, shift: shift, from: from, to: to, smoothed: make([]float32, len(band.latest))}
	for i := range f.slots {
		f.slots[i] = make([]float32, len(band.latest))
	}
	reach := int(humpWidth / band.binHz)
	for i := -reach; i <= reach; i++ {
		f.weights = append(f.weights, float32(math.Cos(math.Pi/2*float64(i)*band.binHz/humpWidth)))
	}
	f.weights = append(f.weights, make([]float32, 4-len(f.weights)%4)...)
	f.sum = make([]float32, len(band.latest)+len(f.weights))
	return f
}

// Look takes the band's newest spectrum, and reports whether Candidates has news.
func (f *Finder) Look() (news bool) {
	framesInSlot := int(math.Round(slotTime / f.band.frameTime()))
	slot := f.slots[f.frames/framesInSlot%finderSlots]
	if f.frames%framesInSlot == 0 {
		clear(slot)
	}
	for bin, p := range f.band.latest {
		slot[bin] += p
	}
	f.frames++
	return f.frames%framesInSlot == 0
}

// Candidates returns the likely signals, strongest first.
func (f *Finder) Candidates() []Candidate {
	const (
		step     = 4  // Hz
		lopsided = 2  // the most by which one tone counts for more than the other
		margin   = 30 // Hz: a peak at the very edge still needs its far slope
	)
	// Noise has more tries in a wide band, and is less even in the first seconds.
	minContrast := 1.25 + 0.035*math.Log(max((f.to-f.from)/(MaxCentre-MinCentre), 1))
	if heard := float64(f.frames) * f.band.frameTime(); heard < finderSlots*slotTime {
		minContrast = math.Pow(minContrast, math.Sqrt(finderSlots*slotTime/heard))
	}
	f.smooth()
	var found []Candidate
	var before, current Candidate
	for centre := f.from - margin; centre <= f.to+margin; centre += step {
		high, low, dip := f.at(centre+f.shift/2), f.at(centre-f.shift/2), f.at(centre)+1e-20
		after := Candidate{Centre: centre}
		if high > dip && low > dip {
			after.Power, after.Contrast = math.Sqrt(min(high, lopsided*low)*min(low, lopsided*high))-dip, min(high, low)/dip
		}
		if current.Power > before.Power && current.Power >= after.Power && current.Contrast > minContrast {
			found = append(found, current)
		}
		before, current = current, after
	}
	slices.SortFunc(found, func(a, b Candidate) int { return cmp.Compare(b.Power, a.Power) })
	return f.withoutGhosts(found)
}

// withoutGhosts drops the sidelobes and images of stronger candidates.
func (f *Finder) withoutGhosts(found []Candidate) (kept []Candidate) {
	for _, c := range found {
		ghost := slices.ContainsFunc(kept, func(stronger Candidate) bool {
			distance := math.Abs(stronger.Centre - c.Centre)
			// A carrier and one tone of a signal look like another signal, of about the same power.
			return distance < f.shift/4 || distance < Crowding*f.shift && c.Power < stronger.Power/2 ||
				distance < 3*f.shift && c.Power < stronger.Power/30 || distance < MaxCentre && c.Power < stronger.Power/1e4
		})
		if !ghost {
			kept = append(kept, c)
		}
	}
	return kept
}

// smooth weighs neighbouring bins as a keyed tone spreads over them.
func (f *Finder) smooth() {
	sum := f.sum[int(humpWidth/f.band.binHz):][:len(f.smoothed)]
	copy(sum, f.slots[0])
	for _, slot := range f.slots[1:] {
		for bin, p := range slot[:len(sum)] {
			sum[bin] += p
		}
	}
	f.clipCarriers(sum)
	for bin := range f.smoothed {
		f.smoothed[bin] = dot(f.weights, f.sum[bin:])
	}
}

// clipCarriers cuts down what is far narrower than a keyed tone.
func (f *Finder) clipCarriers(sum []float32) {
	const beside, tallest = 3, 4 // bins, and times their power
	whole := f.smoothed
	copy(whole, sum)
	for bin := beside; bin+beside < len(whole); bin++ {
		if limit := tallest * (whole[bin-beside] + whole[bin+beside]); whole[bin] > limit {
			sum[bin] = limit / (2 * tallest)
		}
	}
}

func (f *Finder) at(hz float64) float64 {
	place := hz/f.band.binHz - float64(f.band.first)
	bin := int(place)
	if place < 0 || bin+1 >= len(f.smoothed) {
		return 0
	}
	return float64(f.smoothed[bin]) + float64(f.smoothed[bin+1]-f.smoothed[bin])*(place-float64(bin))
}
