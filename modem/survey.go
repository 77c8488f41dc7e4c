package modem

// The rate of a keyed signal that is not ours, so that it can be named. One tone alone, whatever the shift, goes on and
// off for whole numbers of elements. The mean of cos(2π·run·baud) over its runs is near 1 at the true rate, and near 0 at others.

import (
	"math"
	"slices"
)

const (
	// SurveyTime is the seconds of the past that Survey looks at.
	SurveyTime = 4
	// surveyContrast is how far over the band's median a tone must stand for its runs to be clean.
	surveyContrast = 6
	// The other tone is looked for between these shifts, in Hz. RTTY uses 85, 170, 425, 450 and 850.
	narrowestShift, widestShift = 70, 900
	// mostCarriers may be passed over on the way to a keyed tone.
	mostCarriers = 3
)

// A Keying is a signal that goes between two tones.
type Keying struct {
	Centre, Baud float64
}

// Survey returns the strongest signal between two frequencies that is keyed at 45.45, 50, 75 or 100 Bd, if there is one.
func (b *Band) Survey(from, to float64) (_ Keying, found bool) {
	first, last := max(int(from/b.binHz)-b.first, 0), min(int(to/b.binHz)-b.first, len(b.meanPower)-1)
	if last <= first {
		return Keying{}, false
	}
	powers := slices.Clone(b.meanPower[first : last+1])
	floor := slices.Sorted(slices.Values(powers))[len(powers)/2]
	hz := func(bin int) float64 { return float64(b.first+first+bin) * b.binHz }
	within := func(bin int, reach float64) []float32 {
		return powers[max(bin-int(reach/b.binHz), 0):min(bin+int(reach/b.binHz)+1, len(powers))]
	}
	for range mostCarriers + 1 {
		peak := slices.Max(powers)
		if peak <= surveyContrast*floor+leastPower {
			break
		}
		bin := slices.Index(powers, peak)
		clear(within(bin, narrowestShift))
		if baud := baudOf(runsOf(b.envelope(hz(bin)))); baud != 0 {
			// Mark is sent more than space, but seldom by so much. One tone alone may be Morse.
			if other := slices.Max(within(bin, widestShift)); other > peak/8 {
				return Keying{(hz(bin) + hz(slices.Index(powers, other))) / 2, baud}, true
			}
		}
	}
	return Keying{}, false
}

// envelope returns the magnitude of one tone in each of the last milliseconds.
func (b *Band) envelope(hz float64) (magnitudes []float64) {
	channel, tone := b.Channel(hz, 0), newCorrelator(0)
	channel.frame = max(channel.frame, b.count-int(SurveyTime/b.frameTime()))
	for baseband, more := channel.Next(hz); more; baseband, more = channel.Next(hz) {
		for _, sample := range baseband {
			magnitudes = append(magnitudes, math.Sqrt(power(tone.next(sample))))
		}
	}
	return magnitudes
}

// runsOf returns the seconds for which a tone is on or off in turn, or nothing if it is steady.
func runsOf(envelope []float64) (runs []float64) {
	const hysteresis = 0.1 // of the swing
	if len(envelope) == 0 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(envelope))
	off, on := sorted[len(sorted)/6], sorted[len(sorted)*5/6]
	if off >= on/2 {
		return nil
	}
	isOn, since := false, 0
	for i, magnitude := range envelope {
		level := (magnitude-off)/(on-off) - 0.5
		if isOn && level < -hysteresis || !isOn && level > hysteresis {
			runs = append(runs, float64(i-since)/basebandRate)
			isOn, since = !isOn, i
		}
	}
	return runs
}

// baudOf returns zero if no rate fits.
func baudOf(runs []float64) (baud float64) {
	// With this many runs the mean of random ones has a deviation of 0.11. A stop of 1.5 elements keeps RTTY's under 0.8.
	const fewest, fits = 40, 0.45
	fit := func(baud float64) (mean float64) {
		for _, run := range runs {
			if run*baud > 0.5 {
				mean += math.Cos(2*math.Pi*run*baud) / float64(len(runs))
			}
		}
		return mean
	}
	if len(runs) < fewest {
		return 0
	}
	best := fits
	for _, rate := range []float64{45.45, 50, 75} {
		if score := fit(rate); score > best {
			baud, best = rate, score
		}
	}
	// Whole elements at 50 Bd are whole at 100 too, so this comes last.
	if baud == 0 && fit(Baud) > fits {
		return Baud
	}
	return baud
}
