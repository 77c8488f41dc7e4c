package modem

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	finderSize   = 512
	finderBins   = finderSize/2 + 1
	binWidth     = float64(BandRate) / finderSize
	framesInSlot = 8 // about half a second
	finderSlots  = 8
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
	shift        float64
	from, to     float64
	fft          *fourier.FFT
	frame        []float64
	coefficients []complex128
	slots        [finderSlots][finderBins]float64
	frames       int
}

var finderWindow = func() (window [finderSize]float64) {
	for i := range window {
		window[i] = math.Sin(math.Pi * (float64(i) + 0.5) / finderSize)
	}
	return window
}()

// NewFinder returns a finder of centres between from and to.
func NewFinder(from, to, shift float64) *Finder {
	return &Finder{
		shift: shift, from: from, to: to,
		fft: fourier.NewFFT(finderSize), coefficients: make([]complex128, finderBins),
	}
}

// Process takes samples at BandRate, and reports whether Candidates has news.
func (f *Finder) Process(band []float32) (news bool) {
	for _, sample := range band {
		f.frame = append(f.frame, float64(sample)*finderWindow[len(f.frame)])
		if len(f.frame) < finderSize {
			continue
		}
		slot := &f.slots[f.frames/framesInSlot%finderSlots]
		if f.frames%framesInSlot == 0 {
			clear(slot[:])
		}
		for bin, z := range f.fft.Coefficients(f.coefficients, f.frame) {
			slot[bin] += power(z)
		}
		f.frame = f.frame[:0]
		f.frames++
		news = news || f.frames%framesInSlot == 0
	}
	return news
}

// Candidates returns the likely signals, strongest first.
func (f *Finder) Candidates() []Candidate {
	const (
		step        = binWidth / 4
		lopsided    = 2 // the most by which one tone counts for more than the other
		minContrast = 1.25
		margin      = 30 // Hz: a peak at the very edge still needs its far slope
	)
	spectrum := f.smoothedSpectrum()
	var found []Candidate
	var before, current Candidate
	for centre := f.from - margin; centre <= f.to+margin; centre += step {
		high, low := spectrum.at(centre+f.shift/2), spectrum.at(centre-f.shift/2)
		dip := spectrum.at(centre) + 1e-20
		after := Candidate{Centre: centre, Power: math.Sqrt(min(high, lopsided*low)*min(low, lopsided*high)) - dip, Contrast: min(high, low) / dip}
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
				distance < 3*f.shift && c.Power < stronger.Power/30 || c.Power < stronger.Power/1e4
		})
		if !ghost {
			kept = append(kept, c)
		}
	}
	return kept
}

type spectrum [finderBins]float64

// smoothedSpectrum weighs neighbouring bins as a keyed tone spreads over them.
func (f *Finder) smoothedSpectrum() *spectrum {
	var sum, smoothed spectrum
	for i := range f.slots {
		for bin, p := range &f.slots[i] {
			sum[bin] += p
		}
	}
	weights := [...]float64{0.25, 0.6, 0.9, 1, 0.9, 0.6, 0.25}
	for bin := 0; bin+len(weights) <= finderBins; bin++ {
		for i, weight := range weights {
			smoothed[bin+len(weights)/2] += weight * sum[bin+i]
		}
	}
	return &smoothed
}

func (s *spectrum) at(hz float64) float64 {
	whole, fraction := math.Modf(max(hz, 0) / binWidth)
	return s[int(whole)]*(1-fraction) + s[int(whole)+1]*fraction
}
