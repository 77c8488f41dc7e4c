package radio

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

// A belief is the probability of each signal in each place of a block. The zero value knows nothing.
type belief [3][code.ValidCount]float64

// An outlook is what the protocol says of the next burst.
type outlook struct {
	likely    [][]code.Signal
	exclusive bool
	period    int // of a call's blocks; 0 in a link
}

// The priors of a burst that is not there, and of one that is another signal's elements.
const absentChance, garbageChance = 0.05, 0.001

// judgeAlone weighs a control signal or a check-sum.
func judgeAlone(heard *fit, expected outlook) (guess []code.Signal, presence float64, sure bool) {
	const likely = 0.3
	// In traffic a wrong control signal loses text. Before it, one only costs a cycle.
	unlikely, certainty := 2*garbageChance, 0.99
	if expected.exclusive {
		unlikely, certainty = 1e-5, 0.9995
	}
	chances := heard.either
	for w := range chances {
		chances[w] *= unlikely
	}
	for _, burst := range expected.likely {
		chances[burst[0].Index()] = likely * heard.either[burst[0].Index()]
	}
	best := slices.Max(chances[:])
	all := total(chances[:]) + absentChance + unlikely/2*heard.garbage
	return []code.Signal{code.AtIndex(slices.Index(chances[:], best))}, total(chances[:]) / all, best > certainty*all
}

// judge adds a burst to the belief, as far as it is a repeat of that block.
func (b *belief) judge(fits []fit, expected outlook) (guess []code.Signal, presence float64, sure bool) {
	const (
		changed   = 0.002 // the chance that a repeat is not of the same signal after all
		between   = 0.2   // the chance of each of the likely blocks
		certainty = 0.998
	)
	var updated belief
	repeat, garbage := 1.0, garbageChance
	for i := range b {
		known := total(b[i][:])
		for w := range b[i] {
			b[i][w] = (1-changed)*b[i][w] + (1-(1-changed)*known)/code.ValidCount
			updated[i][w] = b[i][w] * fits[i].either[w]
		}
		repeat, garbage = repeat*total(updated[i][:]), garbage*fits[i].garbage
	}
	all, best := repeat+absentChance+garbage, 0.0
	for _, block := range expected.likely {
		chance := between
		for i, signal := range block {
			chance *= fits[i].either[signal.Index()]
		}
		if all += chance; chance > best {
			guess, best = block, chance
		}
	}
	presence = 1 - (absentChance+garbage)/all
	confidence, likeliest := 1.0, make([]code.Signal, len(b))
	for i := range b {
		sum := total(updated[i][:]) + 1e-300
		for w := range b[i] {
			b[i][w] += repeat / all * (updated[i][w]/sum - b[i][w])
		}
		w := slices.Index(b[i][:], slices.Max(b[i][:]))
		likeliest[i], confidence = code.AtIndex(w), confidence*max(1-risk(&b[i], w), 0)
	}
	if best > repeat {
		return guess, presence, best > certainty*all
	}
	if sure = confidence > certainty && repeat > all/2; sure && expected.period == 0 {
		*b = belief{}
	}
	return likeliest, presence, sure
}

// risk is the chance that a signal is not the one chosen. A shift taken or lost counts for more, since it spoils a run.
func risk(chances *[code.ValidCount]float64, chosen int) (risk float64) {
	const run = 10
	isShift := func(w int) bool { return code.AtIndex(w) == code.LetterShift || code.AtIndex(w) == code.FigureShift }
	for w, chance := range chances {
		if w != chosen && (isShift(w) || isShift(chosen)) {
			risk += run * chance
		} else if w != chosen {
			risk += chance
		}
	}
	return risk
}
