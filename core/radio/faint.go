package radio

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	// faintRatio is an element's energy over the noise density at about -4 dB in 2500 Hz.
	faintRatio = 10
	// twists are the steps in which the phase between the two tones is followed.
	twists = 16
)

var twistTurns = func() (turns [twists]complex128) {
	for k := range turns {
		turns[k] = lattice.Turn(float64(k) / twists)
	}
	return turns
}()

// A faintReader reads bursts too weak for a reader. It correlates each signal as a whole, as far as
// the far end's phase has proved continuous, and adds up the repeats of a block until it is sure.
type faintReader struct {
	// level is as the bursts were read. In sharpest, each is read where it is clearest nearby: a strong burst read out of step looks faint.
	level, sharpest powers
	twist           [twists]float64
	continuous      float64 // ln of the odds
	// pending is what is believed of the block being repeated; in a call, of each of its blocks.
	pending [3]belief
	cycle   int
}

// A fit is how much likelier each signal makes seven elements than noise alone does.
type fit struct {
	byTwist       [twists][code.ValidCount]float64
	whole, byRuns [code.ValidCount]float64
	either        [code.ValidCount]float64
	garbage       float64
}

// measure takes every burst's levels. It reports whether the signal has lately been faint, and
// whether an element stands so far above it that this is a crash, or part of a strong burst.
func (f *faintReader) measure(r *reader, elements []modem.Element) (faint, loud bool) {
	const deviations = 4 // of the noise
	sharpest := powersOf(elements)
	f.level.remember(sharpest)
	for _, late := range []float64{-0.0025, 0.0025, 0.005} {
		if other := powersOf(r.bursts.Read(elements[0].At+late, r.offset, len(elements))); other.strong-other.weak > sharpest.strong-sharpest.weak {
			sharpest = other
		}
	}
	f.sharpest.remember(sharpest)
	signal, noise := f.sharpest.split()
	faint = signal < faintRatio*noise
	loud = slices.ContainsFunc(elements, func(e modem.Element) bool {
		strong, _ := e.Powers()
		return math.Sqrt(strong) > math.Sqrt(signal)+deviations*math.Sqrt(noise)
	})
	if !faint || loud {
		f.pending = [3]belief{}
	}
	return faint, loud
}

// levels lets one burst show a crash or a fade, and otherwise trusts the longer memory.
func (f *faintReader) levels(elements []modem.Element) (signal, noise float64) {
	const weakest, suddenRise = 1.5, 2
	signal, noise = f.level.split()
	burstSignal, burstNoise := powersOf(elements).split()
	noise = max(noise, burstNoise/suddenRise)
	return max((signal+burstSignal+2*(burstNoise-noise))/2, weakest*noise), noise
}

// read returns the signals, all mutilated unless it is sure of them; and its best guess, if the burst was there at all.
func (f *faintReader) read(r *reader, at float64, count int, expected outlook) (signals, guess []code.Signal) {
	const present = 0.9
	elements := r.bursts.ReadPhases(at, r.offset, count*code.Elements)
	signal, noise := f.levels(elements)
	f.loosenTwist()
	fits := make([]fit, count)
	for i := range fits {
		f.weigh(&fits[i], elements[i*code.Elements:], r.reversed, signal, noise)
	}
	var presence float64
	var sure bool
	if count == 1 {
		f.pending = [3]belief{}
		guess, presence, sure = judgeAlone(&fits[0], expected)
	} else {
		f.cycle++
		guess, presence, sure = f.pending[f.cycle%max(expected.period, 1)].judge(fits, expected)
	}
	if signals = make([]code.Signal, count); presence < present {
		return signals, nil
	}
	if f.learn(fits); sure {
		copy(signals, guess)
	}
	return signals, guess
}

// loosenTwist allows for what a cycle's drift, or selective fading, does to it.
func (f *faintReader) loosenTwist() {
	const drift, anywhere = 0.15, 0.03
	before, sum := f.twist, 0.0
	for k := range f.twist {
		f.twist[k] = (1-2*drift)*before[k] + drift*(before[(k+1)%twists]+before[(k+twists-1)%twists]) + anywhere/twists
		sum += f.twist[k]
	}
	for k := range f.twist {
		f.twist[k] /= sum
	}
}

func (f *faintReader) weigh(into *fit, elements []modem.Element, reversed bool, signal, noise float64) {
	const greatest = 200 // ln; three such must fit a float64
	received, steps := lattice.Of(elements, reversed), lattice.NewSteps(turnsOf(elements[0], reversed))
	var sums lattice.Sums
	var logs lattice.Logs
	received.Correlate(&steps, &sums)
	into.garbage = math.Exp(min(received.ByRuns(&steps, signal, noise, &logs), greatest))
	trust, scale := 1/(1+math.Exp(-min(max(f.continuous, -4), 4))), 2*math.Sqrt(signal)/noise
	for w := range logs {
		for k, turn := range twistTurns {
			size := math.Sqrt(lattice.Power(sums[lattice.B][w] + sums[lattice.Y][w]*turn))
			into.byTwist[k][w] = f.twist[k] * math.Exp(min(modem.LogI0(scale*size)-code.Elements*signal/noise, greatest))
			into.whole[w] += into.byTwist[k][w]
		}
		into.byRuns[w] = math.Exp(min(logs[w], greatest))
		into.either[w] = trust*into.whole[w] + (1-trust)*into.byRuns[w]
	}
}

func turnsOf(element modem.Element, reversed bool) [2]float64 {
	if reversed {
		return [2]float64{element.LowTurns, element.HighTurns}
	}
	return [2]float64{element.HighTurns, element.LowTurns}
}

func total(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

// learn rests on no decision, so that a wrong one cannot confirm itself.
func (f *faintReader) learn(fits []fit) {
	const memory, surest = 0.97, 10
	for i := range fits {
		whole, byRuns := total(fits[i].whole[:])+1e-300, total(fits[i].byRuns[:])+1e-300
		f.continuous = min(max(memory*f.continuous+math.Log(whole/byRuns), -surest), surest)
	}
	before := f.twist
	for k := range f.twist {
		for i := range fits {
			f.twist[k] *= total(fits[i].byTwist[k][:]) / before[k] / (total(fits[i].whole[:]) + 1e-300)
		}
	}
	sum := total(f.twist[:]) + 1e-300
	for k := range f.twist {
		f.twist[k] /= sum
	}
}
