package modea

// Where the far end's bursts are. They slip when a sound card at either end loses samples, and a fifth of the blocks that
// are read one element off are still valid. So a hidden Markov model keeps the probability of every millisecond of the cycle.
//
// A burst must be answered as soon as it ends, before what follows it has been heard. So it is weighed twice: at once against
// its neighbours, to say whether it may be given out, and a cycle later against the whole cycle, to update the model.

import (
	"math"
	"slices"
)

const (
	// onTime is the milliseconds either way that the timing loop takes up, and that hardware modems allow too.
	onTime = 3
	// nearby is the milliseconds within which most slips fall. A burst that is further off than this has a signal missing.
	nearby = 65
	middle = cycleMillis / 2

	// The chance of a slip in one cycle is rareSlips, until one has been seen.
	rareSlips, frequentSlips = 1e-3, 0.1
)

type timing struct {
	// chances are by how many milliseconds late the bursts are, from -middle.
	chances   [cycleMillis]float64
	slipRate  float64
	lastDoubt float64 // the probability that the last cycle's burst was not on time
	leader    int     // the place that was likeliest a cycle ago
	crowded   bool    // the last cycle held another signal, which was new
	held      *observation
	present   bool // the held burst was
}

func newTiming() timing {
	t := timing{slipRate: rareSlips, leader: middle}
	t.chances[middle] = 1
	return t
}

// expectSlip takes a sound card's word that it has lost samples.
func (t *timing) expectSlip() {
	t.slipRate = frequentSlips
	t.spread(0.5)
}

// hold keeps a burst until the rest of its cycle has been heard.
func (t *timing) hold(seen observation, burst Burst) {
	t.held, t.present = nil, burst.Present
	if seen.Linked {
		seen.At += burst.Late
		t.held = &seen
	}
}

// spread is the model's step from one cycle to the next.
func (t *timing) spread(slipRate float64) {
	const (
		drift = 0.1 // the chance of a millisecond each way
		// A card loses whole buffers, and those are often whole elements. So each nearby
		// millisecond gets this share of the slips, as if there were only 30 to choose from.
		nearbyShare = 1.0 / 30
	)
	before := t.chances
	for i := range t.chances {
		t.chances[i] = (1-2*drift)*before[i] + drift*(before[(i+1)%cycleMillis]+before[(i+cycleMillis-1)%cycleMillis])
		if i >= middle-nearby && i <= middle+nearby {
			t.chances[i] += slipRate * nearbyShare
		} else {
			t.chances[i] += slipRate / cycleMillis
		}
	}
	normalise(t.chances[:])
}

// followTiming weighs the last cycle, and returns by how much the bursts have slipped, once that is sure.
func (r *Reader) followTiming(next Slot) (jump float64) {
	const calming = 0.995 // of the slip rate in each cycle: a minute and a half
	t := &r.timing
	slipped := 0
	if seen := t.held; seen != nil {
		// A burst that is much weaker than the far end's is no evidence of where that is.
		const faded = 4
		tones := seen.tones
		if faded*seen.signal < r.levels.usual {
			tones = toneLevels{r.levels.usual, r.levels.usual}
		}
		r.evidence.gather(r, seen, tones, middle, seen.Sending, next.Sending)
		model := r.modelOf(&seen.Slot)
		t.crowded = !model.isAlone(0)
		if t.update(&model) {
			slipped = t.settle(&model)
		}
		expected, other := model.at(0)
		if t.present && tones == seen.tones && expected > other && t.around(middle) > 1-plausible && slipped == 0 {
			r.envelope.learn(&r.evidence, 0, len(seen.elements))
			r.background.learn(r, &seen.Slot)
		}
	}
	if slipped != 0 {
		r.blocks, r.lastGuess = [blockSignals]posterior{}, nil
	}
	t.lastDoubt = 1 - t.around(middle)
	t.slipRate = max(calming*t.slipRate, rareSlips)
	t.spread(t.slipRate)
	return float64(slipped) * millisecond
}

// update reports false if the cycle had no burst anywhere.
func (t *timing) update(model *burstModel) bool {
	const (
		// leastEvidence is ln of a likelihood ratio that noise does not reach at any place.
		leastEvidence = 10
		// mostEvidence bounds what one cycle can hold against a place, since it may have had a crash or a stranger.
		mostEvidence = 16
	)
	var logs [cycleMillis]float64
	for i := range logs {
		expected, other := model.at(i - middle)
		logs[i] = math.Log(max(expected+other, 1))
	}
	best := slices.Max(logs[:])
	if best < leastEvidence && !t.present {
		return false
	}
	for i, log := range logs {
		t.chances[i] *= math.Exp(max(log-best, -mostEvidence))
	}
	normalise(t.chances[:])
	return true
}

// around returns the probability that the bursts are on time for a place.
func (t *timing) around(place int) (chance float64) {
	for i := place - onTime; i <= place+onTime; i++ {
		chance += t.chances[(i+cycleMillis)%cycleMillis]
	}
	return chance
}

// settle moves to a place that has been the likeliest for two cycles, and is now all but certain. It returns how far that is.
func (t *timing) settle(model *burstModel) (milliseconds int) {
	const certain = 0.999
	earlier := t.leader
	t.leader = slices.Index(t.chances[:], slices.Max(t.chances[:]))
	milliseconds = t.leader - middle
	if max(milliseconds, -milliseconds) < onTime || max(t.leader-earlier, earlier-t.leader) >= onTime || t.around(t.leader) < certain {
		return 0
	}
	if !model.isAlone(milliseconds) {
		return 0
	}
	*t = newTiming()
	t.slipRate = frequentSlips
	return milliseconds
}

// timingDoubt returns the probability that a burst which has just been heard is not on time, is not of the expected length, or is no burst at all.
func (r *Reader) timingDoubt(seen *observation) float64 {
	r.evidence.gather(r, seen, seen.tones, nearby, seen.Sending)
	model := r.modelOf(&seen.Slot)
	// A broadcast that starts on the channel is seldom expected, unless it has shown itself.
	const rareBroadcast, likelyBroadcast, loud = 1e-3, 0.5, 4
	right, wrong := 0.0, rareBroadcast*model.unbroken()
	if r.timing.crowded || seen.signal > loud*r.levels.recent {
		wrong = likelyBroadcast * model.unbroken()
	}
	for offset := -nearby; offset <= nearby; offset++ {
		expected, other := model.at(offset)
		chance := r.timing.chances[middle+offset]
		switch {
		case max(offset, -offset) > onTime:
			wrong += chance * (expected + other)
		case seen.ChangeOver || !seen.EndIsFixed: // a master has not heard what follows
			right += chance * (expected + other)
		default:
			right, wrong = right+chance*expected, wrong+chance*other
		}
	}
	return wrong / (right + wrong)
}
