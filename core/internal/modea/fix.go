package modea

import (
	"math"
	"math/cmplx"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/modem"
)

// A fix is where a known burst fits best, taken as one phase-continuous waveform.
type fix struct {
	at, offset float64
	// share is how much of the two tones' energy it explains. Noise reaches 0.42 about once in 10^9 tries,
	// whether in one block or in one signal over four cycles.
	share         float64
	signal, noise float64 // in one element
}

const convincingShare = 0.42

func (f fix) faint() bool { return f.share > convincingShare && f.signal < faintRatio*f.noise }

// fixNear looks around a sighting for signals that have come in each of the last few cycles.
func (r *detector) fixNear(found sighting, signals []code.Signal, cycles int) fix {
	pattern, runs := r.pattern(signals...), make([]stripped, cycles)
	best := fix{at: r.receiver.Time(found.millisecond), offset: float64(found.tuning) * modem.OffsetStep}
	for _, pass := range []struct{ seconds, hz, hzSteps float64 }{{0.001, 6 / float64(len(signals)), 7 * float64(len(signals))}, {0.0002, 0.5, 8}} {
		around := best
		best.share = 0
		for step := -5.0; step <= 5; step++ {
			tried := fix{at: around.at + step*pass.seconds}
			for cycle := range runs {
				runs[cycle] = r.strip(tried.at-float64(cycle)*arq.CycleTime, around.offset, pattern)
				count := float64(cycles * len(pattern))
				tried.signal, tried.noise = tried.signal+(runs[cycle].right-runs[cycle].wrong)/count, tried.noise+runs[cycle].wrong/count
			}
			for n := -pass.hzSteps; n <= pass.hzSteps; n++ {
				if tried.offset, tried.share = around.offset+n*pass.hz, meanShare(runs, n*pass.hz); tried.share > best.share {
					best = tried
				}
			}
		}
		if best.share < convincingShare*3/4 {
			break // the finer pass cannot make up so much
		}
	}
	return best
}

// stripped is a burst's elements with a pattern's own phase taken out, and the power in the pattern's tones and in the others.
type stripped struct {
	elements     []complex128
	right, wrong float64
}

func (r *detector) strip(at, offset float64, pattern []bool) (s stripped) {
	phase := 0.0
	for i, e := range r.receiver.ReadPhases(at, offset, len(pattern)) {
		tone, other, turns := e.Low, e.High, e.LowTurns
		if pattern[i] {
			tone, other, turns = e.High, e.Low, e.HighTurns
		}
		s.elements = append(s.elements, tone*lattice.Turn(-phase-turns/2))
		phase, s.right, s.wrong = phase+turns, s.right+lattice.Power(tone), s.wrong+lattice.Power(other)
	}
	return s
}

// meanShare sums each burst as if it were some Hz higher than it was read. One loud burst counts for no more than the others.
func meanShare(bursts []stripped, hz float64) (share float64) {
	step := lattice.Turn(hz * modem.ElementTime)
	for _, burst := range bursts {
		var sum complex128
		for _, z := range burst.elements {
			sum = sum*step + z
		}
		share += lattice.Power(sum) / (float64(len(burst.elements))*(burst.right+burst.wrong) + 1e-20)
	}
	return share / float64(len(bursts))
}

// coherentErrors measures how much later and higher a burst is than where it was read, given
// what it holds. Each tone is summed apart, so that selective fading pulls neither.
func (r *detector) coherentErrors(at float64, signals []code.Signal) (late, hz float64) {
	const (
		astride, secondsPerImbalance = 0.003, 0.006
		aside, hzPerImbalance        = 4, 16
	)
	pattern := r.pattern(signals...)
	size := func(at, hz float64) (sum float64) {
		var tones [3][2]complex128
		for i, z := range r.strip(at, r.offset+hz, pattern).elements {
			tone := lowTone
			if pattern[i] {
				tone = highTone
			}
			tones[i/code.Elements][tone] += z
		}
		for _, signal := range tones {
			sum += cmplx.Abs(signal[0]) + cmplx.Abs(signal[1])
		}
		return sum
	}
	imbalance := func(more, less float64) float64 { return (more - less) / math.Max(more+less, 1e-20) }
	return secondsPerImbalance * imbalance(size(at+astride, 0), size(at-astride, 0)), hzPerImbalance * imbalance(size(at, aside), size(at, -aside))
}

// likeliest returns the place that has been most like some signals over the last cycles, however little.
func (s search) likeliest(signals []code.Signal, cycles int) (best sighting) {
	const stride = 2 // milliseconds
	pattern := s.pattern(signals...)
	for tuning := -SearchReach; tuning <= SearchReach; tuning++ {
		for at := s.from; at <= s.to; at += stride {
			var mean float32
			for cycle := range cycles {
				mean += s.receiver.Match(tuning, at-cycle*cycleMillis, pattern) / float32(cycles)
			}
			if mean > best.score {
				best = sighting{tuning: tuning, millisecond: at, score: mean}
			}
		}
	}
	return best
}

// standsAlone tells a lone signal from part of an unbroken one: over the last cycles there is less on one side of it.
func (r *detector) standsAlone(f fix) bool {
	const span, quiet = 4, 0.7
	power := func(elements int) (mean float64) {
		for cycle := 1; cycle <= mostCycles; cycle++ {
			for _, e := range r.receiver.Read(f.at+float64(elements)*modem.ElementTime-float64(cycle)*arq.CycleTime, f.offset, span) {
				strong, weak := e.Powers()
				mean += (strong + weak) / (span * mostCycles)
			}
		}
		return mean
	}
	return min(power(-2*span), power(code.Elements+1)) < quiet*(f.signal+2*f.noise)
}
