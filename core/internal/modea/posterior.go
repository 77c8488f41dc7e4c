package modea

// From likelihoods to a decision. A block that is asked for again comes again, so the likelihoods of its repeats multiply.

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

// absentChance is the prior of a burst that is not there.
const absentChance = 0.05

// decideAlone weighs a control signal or a check-sum.
func decideAlone(heard *fit, prior Prior, risks tolerances) (guess []code.Signal, sure bool) {
	const (
		likely = 0.3 // the prior of each signal that is expected
		// Before the traffic flow anything may come, and a wrong signal only costs a cycle.
		anyOther, beforeTraffic = 2e-3, 5
		// In it, there are only three to choose from, so it costs little to be surer than of a block.
		inTraffic = 0.25
	)
	unlikely, tolerance := anyOther, beforeTraffic*risks.minor
	if prior.Exclusive {
		unlikely, tolerance = risks.wrong/100, inTraffic*risks.wrong
	}
	chances := heard.signals
	for w := range chances {
		chances[w] *= unlikely
	}
	for _, burst := range prior.Likely {
		chances[burst[0].Index()] = likely * heard.signals[burst[0].Index()]
	}
	best := slices.Max(chances[:])
	all := total(chances[:]) + absentChance*heard.absent + tolerance*heard.random
	return []code.Signal{code.AtIndex(slices.Index(chances[:], best))}, best > (1-tolerance)*all
}

// A posterior is the probability of each signal in each place of a block. The zero value knows nothing.
type posterior [blockSignals][code.ValidCount]float64

// of returns the probability of one block.
func (p *posterior) of(block []code.Signal) float64 {
	chance := 1.0
	for i, signal := range block {
		chance *= p[i][signal.Index()]
	}
	return chance
}

// add takes a burst, as far as that is a repeat of the block.
func (p *posterior) add(fits []fit, prior Prior, risks tolerances) (guess []code.Signal, sure bool) {
	const (
		changed = 0.001 // the chance that a repeat is not of the same signal after all
		between = 0.2   // the prior of each of the likely blocks
	)
	var updated posterior
	repeat, absent := 1.0, absentChance
	for i := range p {
		known := total(p[i][:])
		for w := range p[i] {
			p[i][w] = (1-changed)*p[i][w] + (1-(1-changed)*known)/code.ValidCount
			updated[i][w] = p[i][w] * fits[i].signals[w]
		}
		repeat, absent = repeat*total(updated[i][:]), absent*fits[i].absent
	}
	all, best := repeat+absent, 0.0
	for _, block := range prior.Likely {
		chance := between
		for i, signal := range block {
			chance *= fits[i].signals[signal.Index()]
		}
		all += chance
		if chance > best {
			guess, best = block, chance
		}
	}
	asRepeat := updated.of(guess)
	risk, likeliest := 0.0, make([]code.Signal, len(p))
	for i := range p {
		normalise(updated[i][:])
		for w := range p[i] {
			p[i][w] += repeat / all * (updated[i][w] - p[i][w])
		}
		w := slices.Index(p[i][:], slices.Max(p[i][:]))
		likeliest[i], risk = code.AtIndex(w), risk+riskOf(&p[i], w)
	}
	if best > repeat {
		// The likely blocks carry no text.
		return guess, best+asRepeat > (1-risks.minor)*all
	}
	return likeliest, risk < risks.wrong && repeat > all/2
}

// riskOf is the chance that a signal is not the one chosen. A shift taken or lost counts for more, since it spoils a run.
func riskOf(chances *[code.ValidCount]float64, chosen int) (risk float64) {
	const run = 4
	isShift := func(w int) bool { return code.AtIndex(w) == code.LetterShift || code.AtIndex(w) == code.FigureShift }
	for w, chance := range chances {
		switch {
		case w == chosen:
		case isShift(w) || isShift(chosen):
			risk += run * chance
		default:
			risk += chance
		}
	}
	return risk
}
