package lattice

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

func toneOf(isB bool) int {
	if isB {
		return B
	}
	return Y
}

// phases is the plain model: the phase at each element's middle, in turns, counted from the middle of the signal.
func phases(signal code.Signal, turns [2]float64) (all []float64) {
	phase := -(CountB*turns[B] + CountY*turns[Y]) / 2
	for _, isB := range code.Keying(signal) {
		all = append(all, phase+turns[toneOf(isB)]/2)
		phase += turns[toneOf(isB)]
	}
	return all
}

func sent(signal code.Signal, turns [2]float64, gains [2]complex128) (r Received) {
	for i, isB := range code.Keying(signal) {
		r[toneOf(isB)][i] = gains[toneOf(isB)] * Turn(phases(signal, turns)[i])
	}
	return r
}

func gaussian(random *rand.Rand) complex128 {
	return complex(random.NormFloat64(), random.NormFloat64()) / math.Sqrt2
}

func TestTheSumsAreThoseOfThePlainModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		var r Received
		var sums Sums
		for i := range code.Elements {
			r[B][i], r[Y][i] = gaussian(random), gaussian(random)
		}
		turns := [2]float64{4 * random.Float64(), -4 * random.Float64()}
		steps := NewSteps(turns)
		r.Correlate(&steps, &sums)
		for w := range code.ValidCount {
			var want [2]complex128
			for i, isB := range code.Keying(code.AtIndex(w)) {
				want[toneOf(isB)] += r[toneOf(isB)][i] * Turn(-phases(code.AtIndex(w), turns)[i])
			}
			if cmplx.Abs(sums[B][w]-want[B])+cmplx.Abs(sums[Y][w]-want[Y]) > 1e-9 {
				t.Fatalf("%v: got %v and %v, want %v", code.AtIndex(w), sums[B][w], sums[Y][w], want)
			}
		}
	}
}

func TestEverySignalShowsTheSameGains(t *testing.T) {
	turns, gains := [2]float64{0.87, -0.83}, [2]complex128{2i, 0.3 - 0.1i}
	steps := NewSteps(turns)
	for w := range code.ValidCount {
		r := sent(code.AtIndex(w), turns, gains)
		if got := r.Gains(&steps, code.AtIndex(w)); cmplx.Abs(got[B]-gains[B])+cmplx.Abs(got[Y]-gains[Y]) > 1e-9 {
			t.Errorf("%v shows %v", code.AtIndex(w), got)
		}
	}
}

func TestByRunsNeedsNoPhaseAcrossAChangeOfTone(t *testing.T) {
	random, turns := rand.New(rand.NewPCG(1, 2)), [2]float64{0.85, -0.85}
	steps := NewSteps(turns)
	for w := range code.ValidCount {
		r, keying, jump := sent(code.AtIndex(w), turns, [2]complex128{1, 1}), code.Keying(code.AtIndex(w)), complex(1, 0)
		for i, isB := range keying {
			if i > 0 && isB != keying[i-1] {
				jump = Turn(random.Float64())
			}
			r[toneOf(isB)][i] *= jump
		}
		var logs Logs
		asRandom := r.ByRuns(&steps, 1, 0.1, &logs)
		if best := slices.Index(logs[:], slices.Max(logs[:])); best != w || logs[w] <= asRandom {
			t.Errorf("%v was read as %v, with %.1f against %.1f for random elements", code.AtIndex(w), code.AtIndex(best), logs[w], asRandom)
		}
	}
}

// A likelihood ratio against noise has a mean of 1 in noise.
func TestByRunsGivesTrueLikelihoodRatios(t *testing.T) {
	const trials, signal = 20000, 0.1
	random, steps := rand.New(rand.NewPCG(1, 3)), NewSteps([2]float64{0.85, -0.85})
	var ofSignals, ofRandom float64
	for n := range trials {
		var r Received
		var logs Logs
		for i := range code.Elements {
			r[B][i], r[Y][i] = gaussian(random), gaussian(random)
		}
		ofRandom += math.Exp(r.ByRuns(&steps, signal, 1, &logs)) / trials
		ofSignals += math.Exp(logs[n%code.ValidCount]) / trials
	}
	if math.Abs(ofSignals-1) > 0.03 || math.Abs(ofRandom-1) > 0.03 {
		t.Errorf("the means are %.3f and %.3f", ofSignals, ofRandom)
	}
}

func TestBIsTheLowerToneWhenInverted(t *testing.T) {
	elements := slices.Repeat([]modem.Element{{High: 1, Low: 2}}, code.Elements)
	if upright, inverted := Of(elements, false), Of(elements, true); upright[B][0] != 1 || inverted[B][0] != 2 || inverted[Y][6] != 1 {
		t.Errorf("got %v and %v", upright, inverted)
	}
}

func TestExp(t *testing.T) {
	for x := -37.0; x < 37; x += 0.0137 {
		if math.Abs(Exp(x)/math.Exp(x)-1) > 2e-4 {
			t.Fatalf("Exp(%g) is %g", x, Exp(x))
		}
	}
	if Exp(1000) != Exp(38) || Exp(math.Inf(-1)) != Exp(-38) {
		t.Error("it is not bounded")
	}
}
