package modem

// The search for signals. The power spectrum of the last four seconds is cleared of carriers and correlated
// with the shape of one keyed tone. A signal is then two peaks a shift apart with a dip between them or, if
// an echo or a filter has taken one tone away, a single peak of that width. Frequencies are in Hz.

import (
	"cmp"
	"math"
	"slices"
)

const (
	slotTime    = 0.5 // seconds
	finderSlots = 8
	// toneWidth is the Hz either side over which a tone that is keyed at 100 Bd has most of its power.
	toneWidth = 55
	// searchMargin lets a peak at the very edge have its far slope.
	searchMargin = 30
)

// Crowding is the distance, in shifts, within which two signals cannot be told
// apart: a receiver that far off tune may still read the stronger one.
const Crowding = 1.2

// A Candidate is a place in the band that looks like a signal.
type Candidate struct {
	Centre float64
	Power  float64
	// Contrast is the weaker tone's power over that midway between the tones; or, where only one tone is seen, that tone's.
	Contrast float64
	// ToOtherSide is zero if both tones are seen. With one, the centre could be on either side of it, and this is the Hz from Centre to the other place.
	ToOtherSide float64
}

// A Finder looks in the last four seconds' spectrum for what may be a
// signal. It errs towards false alarms: only decoding proves one.
type Finder struct {
	band      *Band
	shift     float64
	from, to  float64
	slots     [finderSlots][]float32
	frames    int
	toneShape []float32
	padded    []float32 // the sum of the slots, with room for toneShape at each end
	smoothed  []float32
}

// NewFinder returns a finder of centres between from and to.
func NewFinder(band *Band, from, to, shift float64) *Finder {
	f := &Finder{band: band, shift: shift, from: from, to: to, smoothed: make([]float32, len(band.power))}
	for i := range f.slots {
		f.slots[i] = make([]float32, len(band.power))
	}
	reach := int(toneWidth / band.binHz)
	for i := -reach; i <= reach; i++ {
		f.toneShape = append(f.toneShape, float32(math.Cos(math.Pi/2*float64(i)*band.binHz/toneWidth)))
	}
	f.toneShape = append(f.toneShape, make([]float32, 4-len(f.toneShape)%4)...) // dot takes four at a time
	f.padded = make([]float32, len(band.power)+len(f.toneShape))
	return f
}

// Look takes the band's newest spectrum, and reports whether Candidates has news.
func (f *Finder) Look() (news bool) {
	framesInSlot := int(math.Round(slotTime / f.band.frameTime()))
	slot := f.slots[f.frames/framesInSlot%finderSlots]
	if f.frames%framesInSlot == 0 {
		clear(slot)
	}
	for bin, p := range f.band.power[:len(slot)] {
		slot[bin] += p
	}
	f.frames++
	return f.frames%framesInSlot == 0
}

// Candidates returns the likely signals, strongest first.
func (f *Finder) Candidates() []Candidate {
	threshold := f.leastContrast()
	sum := f.sumSlots()
	var withLines []Candidate
	if hasCarrier(sum) {
		f.smooth()
		withLines = f.withinSearch(f.pairs(threshold))
		removeCarriers(sum)
	}
	f.smooth()
	found := f.pairs(threshold)
	found = append(found, f.loneTones(threshold, found)...)
	kept := f.withoutGhosts(f.withinSearch(found))
	// Phasing and other patterns have lines as narrow as a carrier's. So a pair of those counts where there is nothing else,
	// but only for the power that lies between the lines: it may be hum.
	for _, c := range f.withoutGhosts(withLines) {
		if !slices.ContainsFunc(kept, func(other Candidate) bool { return math.Abs(other.Centre-c.Centre) < 2*f.shift }) {
			c.Power = min(c.Power, f.at(c.Centre-f.shift/2), f.at(c.Centre+f.shift/2))
			kept = append(kept, c)
		}
	}
	slices.SortFunc(kept, strongestFirst)
	return kept
}

func strongestFirst(a, b Candidate) int { return cmp.Compare(b.Power, a.Power) }

// leastContrast lets noise pass about once in ten looks. A smoothed bin averages some 300
// independent powers, so the ratio of two has a deviation of 8 %, and 1.25 is three of those.
func (f *Finder) leastContrast() float64 {
	const (
		inAudioBand = 1.25
		forEachE    = 0.035 // times the width, since noise has more tries in a wide band
	)
	contrast := inAudioBand + forEachE*math.Log(max((f.to-f.from)/(MaxCentre-MinCentre), 1))
	// In the first seconds the average is shorter.
	if heard := float64(f.frames) * f.band.frameTime(); heard < finderSlots*slotTime {
		contrast = math.Pow(contrast, math.Sqrt(finderSlots*slotTime/heard))
	}
	return contrast
}

// pairs tries each bin as a centre, which is well inside the 25 Hz from which a demodulator pulls itself in.
func (f *Finder) pairs(leastContrast float64) (found []Candidate) {
	binHz, smoothed := f.band.binHz, f.smoothed
	// Nearly all are ruled out by the bins nearest to their tones, which spares interpolating.
	half, least := int(f.shift/2/binHz), float32(leastContrast)
	for bin := half + 1; bin+half+1 < len(smoothed); bin++ {
		dip := least * smoothed[bin]
		if smoothed[bin+half] <= dip && smoothed[bin+half+1] <= dip || smoothed[bin-half] <= dip && smoothed[bin-half-1] <= dip {
			continue
		}
		c := f.pairAt(float64(f.band.first+bin) * binHz)
		if c.Contrast > leastContrast && c.Power > f.pairAt(c.Centre-binHz).Power && c.Power >= f.pairAt(c.Centre+binHz).Power {
			found = append(found, c)
		}
	}
	return found
}

func (f *Finder) pairAt(centre float64) Candidate {
	// One tone counts for at most this many times the other, so that a strong neighbour does not pull the peak.
	const mostImbalance = 2
	low, dip, high := f.at(centre-f.shift/2), f.at(centre)+leastPower, f.at(centre+f.shift/2)
	if min(low, high) <= dip {
		return Candidate{Centre: centre}
	}
	power := math.Sqrt(min(high, mostImbalance*low) * min(low, mostImbalance*high))
	return Candidate{Centre: centre, Power: power - dip, Contrast: min(high, low) / dip}
}

// loneTones finds the keyed tones that belong to none of the pairs.
func (f *Finder) loneTones(leastContrast float64, pairs []Candidate) (found []Candidate) {
	// One tone needs 6 dB more than two to be read, so it must stand out by that much more.
	leastContrast = 1 + 4*(leastContrast-1)
	half := f.shift / 2
	for bin := 1; bin+1 < len(f.smoothed); bin++ {
		peak := float64(f.smoothed[bin])
		if f.smoothed[bin] <= f.smoothed[bin-1] || f.smoothed[bin] < f.smoothed[bin+1] {
			continue
		}
		hz := float64(f.band.first+bin) * f.band.binHz
		dip := max(f.at(hz-half), f.at(hz+half)) + leastPower
		paired := func(c Candidate) bool { return math.Abs(math.Abs(c.Centre-hz)-half) < toneWidth/2 }
		if peak < leastContrast*dip || slices.ContainsFunc(pairs, paired) {
			continue
		}
		// It counts for less than a pair of the same strength, which may have been missed only for a moment.
		side := f.weakSide(hz)
		if !f.searches(hz + side*half) {
			side = -side
		}
		if f.searches(hz + side*half) {
			found = append(found, Candidate{Centre: hz + side*half, Power: (peak - dip) / 2, Contrast: peak / dip, ToOtherSide: -side * f.shift})
		}
	}
	return found
}

// withinSearch drops the pairs outside it. Those are found only so that neither of their tones passes for a lone one.
func (f *Finder) withinSearch(found []Candidate) []Candidate {
	return slices.DeleteFunc(found, func(c Candidate) bool { return !f.searches(c.Centre) })
}

func (f *Finder) searches(centre float64) bool {
	return centre >= f.from-searchMargin && centre <= f.to+searchMargin
}

// weakSide returns 1 if what is left of the other tone seems to lie above a lone one, and otherwise -1.
func (f *Finder) weakSide(hz float64) float64 {
	prominence := func(side float64) float64 {
		return f.at(hz+side*f.shift) / (f.at(hz+side*f.shift*3/2) + leastPower)
	}
	return math.Copysign(1, prominence(1)-prominence(-1))
}

// withoutGhosts drops the sidelobes and images of stronger candidates.
func (f *Finder) withoutGhosts(found []Candidate) (kept []Candidate) {
	const harmonicShare = 1.0 / 6 // the third harmonic of a square wave has a ninth
	// Within each distance, a candidate with under that share of another's power is its ghost.
	ghosts := [...]struct{ distance, share float64 }{
		{f.shift / 4, 2},          // the same peak
		{Crowding * f.shift, 0.5}, // one of its tones, with something else
		{3 * f.shift, 1.0 / 30},   // its keying sidebands
		{MaxCentre, 1e-4},         // the distortion of a receiver
	}
	slices.SortFunc(found, strongestFirst)
	for _, c := range found {
		isGhost := slices.ContainsFunc(kept, func(stronger Candidate) bool {
			distance := math.Abs(stronger.Centre - c.Centre)
			for _, ghost := range ghosts {
				if distance < ghost.distance && c.Power < ghost.share*stronger.Power {
					return true
				}
			}
			// A harmonic of a clipped signal has its tones two or three shifts apart, so each looks lone.
			return c.ToOtherSide != 0 && distance < MaxCentre && c.Power < harmonicShare*stronger.Power
		})
		if !isGhost {
			kept = append(kept, c)
		}
	}
	return kept
}

// sumSlots returns the spectrum, which smooth reads.
func (f *Finder) sumSlots() []float32 {
	sum := f.padded[int(toneWidth/f.band.binHz):][:len(f.smoothed)]
	copy(sum, f.slots[0])
	for _, slot := range f.slots[1:] {
		for bin, p := range slot[:len(sum)] {
			sum[bin] += p
		}
	}
	return sum
}

func (f *Finder) smooth() {
	for bin := range f.smoothed {
		f.smoothed[bin] = dot(f.toneShape, f.padded[bin:])
	}
}

// beside is the bins at which a Hann window is 40 dB down.
const beside = 3

// isCarrier reports a peak that is as narrow as the window's own.
func isCarrier(spectrum []float32, bin int) bool {
	const tallest = 2 // times the sum of the two bins beside it; a keyed tone's peak has about half of that sum
	return spectrum[bin] > tallest*(spectrum[bin-beside]+spectrum[bin+beside]) && spectrum[bin] >= spectrum[bin+1]
}

func hasCarrier(spectrum []float32) bool {
	for bin := beside; bin+beside < len(spectrum); bin++ {
		if isCarrier(spectrum, bin) {
			return true
		}
	}
	return false
}

// removeCarriers draws a straight line under each.
func removeCarriers(spectrum []float32) {
	const widest = 8 // bins either side that are replaced
	for bin := beside; bin+beside < len(spectrum); bin++ {
		if !isCarrier(spectrum, bin) {
			continue
		}
		// A very strong carrier's skirts go on falling, by 18 dB an octave.
		from, to := bin-beside, bin+beside
		for from > max(bin-widest, 0) && spectrum[from] > 2*spectrum[from-1] {
			from--
		}
		for to < min(bin+widest, len(spectrum)-1) && spectrum[to] > 2*spectrum[to+1] {
			to++
		}
		for i := from + 1; i < to; i++ {
			spectrum[i] = spectrum[from] + (spectrum[to]-spectrum[from])*float32(i-from)/float32(to-from)
		}
	}
}

// at interpolates the smoothed spectrum, which is zero outside the band.
func (f *Finder) at(hz float64) float64 {
	place := hz/f.band.binHz - float64(f.band.first)
	bin := int(place)
	if place < 0 || bin+1 >= len(f.smoothed) {
		return 0
	}
	return float64(f.smoothed[bin]) + float64(f.smoothed[bin+1]-f.smoothed[bin])*(place-float64(bin))
}
