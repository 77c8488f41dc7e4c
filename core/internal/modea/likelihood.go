package modea

// The likelihood of each signal, taken as one waveform of seven elements. If the sender's phase is continuous, the
// tones' sums C_B and C_Y add with one phase θ between them, which changes slowly:
//
//	L(s) = Σ_θ P(θ)·I0(2·sqrt(S)·|C_B(s) + exp(iθ)·C_Y(s)| / N)·exp(-7·S/N)
//
// Otherwise the phase holds only within a run of one tone or, until the tones are known exactly, within an element.
// The three models are mixed by how well each has lately done.

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/modem"
)

// phaseSteps are those in which θ is followed.
const phaseSteps = 16

var phaseTurns = func() (turns [phaseSteps]complex128) {
	for k := range turns {
		turns[k] = lattice.Turn(float64(k) / phaseSteps)
	}
	return turns
}()

// A phaseModel is what is known of the far end's phase.
type phaseModel struct {
	between    [phaseSteps]float64 // P(θ)
	continuous float64             // ln of the odds
	inTune     float64             // ln of the odds that it holds within a run
}

// trust returns the probability that the phase is continuous.
func (m *phaseModel) trust() float64 { return boundedChance(m.continuous) }

// boundedChance turns ln of the odds of a model into a probability that leaves the other at least 2 %.
func boundedChance(log float64) float64 {
	const surest = 4
	return 1 / (1 + math.Exp(-min(max(log, -surest), surest)))
}

// A fit holds the likelihoods of seven elements, all on one scale.
type fit struct {
	signals [code.ValidCount]float64
	absent  float64 // of noise alone
	random  float64 // of any seven elements, as from another station
	// These are the mean likelihoods that the phase is learnt from.
	byPhase            [phaseSteps]float64
	continuous, broken float64
	related, unrelated float64
}

// weigh fits each signal of a burst. Tolerance is the chance of a wrong burst that is accepted.
func (m *phaseModel) weigh(seen *observation, reversed bool, tolerance float64) []fit {
	// garbled is the prior that a signal is interference, however strong it looks. At this share of
	// the tolerance a clear block is accepted, and one that fits no signal well is not.
	garbled := tolerance / 4
	m.loosen()
	fits := make([]fit, seen.Signals)
	for i := range fits {
		m.weighSignal(&fits[i], seen, i, reversed)
		for w := range fits[i].signals {
			fits[i].signals[w] += garbled * fits[i].random
		}
	}
	return fits
}

func (m *phaseModel) weighSignal(into *fit, seen *observation, signal int, reversed bool) {
	elements, level, missing := seen.weighted(signal)
	turns := [2]float64{elements[0].HighTurns, elements[0].LowTurns}
	if reversed {
		turns[0], turns[1] = turns[1], turns[0]
	}
	received, steps := lattice.Of(elements[:], reversed), lattice.NewSteps(turns)
	var sums lattice.Sums
	var byRuns lattice.Logs
	received.Correlate(&steps, &sums)
	random := received.ByRuns(&steps, level, seen.noise, &byRuns)
	byElements := elementByElement(&received, level, seen.noise)
	scale := max(slices.Max(byRuns[:]), random, -missing)
	into.absent, into.random = math.Exp(-missing-scale), math.Exp(random-scale)
	trust := m.trust()
	inTune := boundedChance(m.inTune)
	gain, energy := 2*math.Sqrt(level)/seen.noise, code.Elements*level/seen.noise
	for w := range byRuns {
		continuous, broken := 0.0, lattice.Exp(byRuns[w]-scale)
		for k, turn := range phaseTurns {
			size := math.Sqrt(lattice.Power(sums[lattice.B][w] + sums[lattice.Y][w]*turn))
			likelihood := lattice.Exp(modem.LogI0(gain*size) - energy - scale)
			into.byPhase[k] += likelihood
			continuous += m.between[k] * likelihood
		}
		related, unrelated := trust*continuous+(1-trust)*broken, lattice.Exp(byElements[w]-scale)
		into.signals[w] = inTune*related + (1-inTune)*unrelated
		into.continuous, into.broken = into.continuous+continuous, into.broken+broken
		into.related, into.unrelated = into.related+related, into.unrelated+unrelated
	}
}

// elementByElement returns ln of each signal's likelihood if no two elements have their phases related.
func elementByElement(received *lattice.Received, level, noise float64) (logs lattice.Logs) {
	for i := range code.Elements {
		b, y := modem.Evidence(received[lattice.B][i], level, noise), modem.Evidence(received[lattice.Y][i], level, noise)
		for w := range logs {
			if keyings[w][i] {
				logs[w] += b
			} else {
				logs[w] += y
			}
		}
	}
	return logs
}

// keyings are the elements of each signal, true being B.
var keyings = func() (all [code.ValidCount][]bool) {
	for w := range all {
		all[w] = code.Keying(code.AtIndex(w))
	}
	return all
}()

// present reports whether a burst is much likelier than noise alone.
func present(fits []fit) bool {
	const enough = 20
	odds := 1.0
	for i := range fits {
		odds *= total(fits[i].signals[:]) / code.ValidCount / (fits[i].absent + least)
	}
	return odds > enough
}

// loosen allows for what a cycle's drift, or selective fading, does to θ.
func (m *phaseModel) loosen() {
	const drift, anywhere = 0.15, 0.03 // the chances of a step each way, and of any change
	before := m.between
	for k := range m.between {
		m.between[k] = (1-2*drift)*before[k] + drift*(before[(k+1)%phaseSteps]+before[(k+phaseSteps-1)%phaseSteps]) + anywhere/phaseSteps
	}
	normalise(m.between[:])
}

// learn rests on no decision, so that a wrong one cannot confirm itself.
func (m *phaseModel) learn(fits []fit) {
	const memory, surest = 0.97, 10 // for each signal; ln of the odds
	for i := range fits {
		m.continuous = min(max(memory*m.continuous+math.Log(fits[i].continuous/fits[i].broken), -surest), surest)
		m.inTune = min(max(memory*m.inTune+math.Log(fits[i].related/fits[i].unrelated), -surest), surest)
		for k := range m.between {
			m.between[k] *= fits[i].byPhase[k]
		}
		normalise(m.between[:])
	}
}

func normalise(chances []float64) {
	sum := total(chances)
	for i := range chances {
		chances[i] /= sum
	}
}
