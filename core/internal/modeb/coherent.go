package modeb

// The second reading of each pair, with every signal taken as one waveform of seven elements.
//
// Two models of the transmitter are weighed by how well each has been explaining what is heard. In one its phase
// holds only while the tone does. In the other it is continuous: the neighbouring signals then give each tone's
// complex gain, and detection is coherent, which is worth about 3 dB.
//
// A pair is read on arrival, from the gains before it, and again later from those on both sides.
// Powers are those of one element's correlation; likelihoods are against seven random elements.

import (
	"math"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
)

const (
	// coherentLag is the pairs after one that its second reading waits for: half of estimateReach, in pairs.
	coherentLag = 7
	// sureEvidence is ln of the odds at which the framer's own reading needs no second: near the most that two
	// clear copies can give. So that the predictors keep learning, one such pair in fullEvery is read in full.
	sureEvidence, fullEvery = 5.6, 6
)

// A coherentReader rewrites the likelihoods of the framer's pairs.
type coherentReader struct {
	held        [coherentLag + 1]heldPair // a ring
	first, last int
	channel     channelEstimator
	// There is a predictor for the first reading of each copy, and one for any second reading.
	firstPredictors [2]predictor
	secondPredictor predictor
	continuous      float64 // ln of the odds that the phase is continuous
	noise, level    float64
	previous        [2]code.Signal // in the first readings, and the second
	skipped         int            // sure pairs since one was read in full
}

type heldPair struct {
	pair
	copies [2]observation // DX, RX
	reread bool
}

// An observation is what one copy shows, whatever the gains are.
type observation struct {
	place      place
	sums       lattice.Sums
	byRuns     code.Odds // if the phase holds only while the tone does
	byElements code.Odds // as the framer read it
	random     float64   // ln of the likelihood of random elements
	noise      float64
}

// push appends to pairs the one that is now finished, if any. Turns are the latest known in an element, high tone first.
func (r *coherentReader) push(p *pair, turns [2]float64, pairs []pair) []pair {
	held := &r.held[r.last%len(r.held)]
	r.last++
	held.pair, held.reread = *p, false
	// Elements that were not demodulated have no noise, and no phase either.
	if p.noise > 0 {
		r.begin(held, turns)
	}
	if r.last-r.first > coherentLag {
		pairs = r.finish(pairs)
	}
	return pairs
}

func (r *coherentReader) flush(pairs []pair) []pair {
	for r.first < r.last {
		pairs = r.finish(pairs)
	}
	return pairs
}

func (r *coherentReader) begin(p *heldPair, turns [2]float64) {
	signal := r.followLevels(&p.pair)
	steps := r.stepsOf(turns, p.inverted)
	sure := p.isSure()
	r.skipped++
	if sure && r.skipped < fullEvery {
		r.recordSure(p, &steps)
	} else {
		r.skipped = 0
		p.observe(&steps, signal, r.noise)
		r.read(p, [2]*predictor{&r.firstPredictors[0], &r.firstPredictors[1]}, &r.previous[0])
		p.reread = true
	}
	r.channel.learnOffset(p.places[0], p.places[1], r.level)
}

func (r *coherentReader) finish(pairs []pair) []pair {
	held := &r.held[r.first%len(r.held)]
	r.first++
	if !held.reread {
		r.previous[1] = held.dx.hard
		return append(pairs, held.pair)
	}
	framed := held.pair
	framed.dx.odds, framed.rx.odds = held.copies[0].byElements, held.copies[1].byElements
	coherent := r.read(held, [2]*predictor{&r.secondPredictor, &r.secondPredictor}, &r.previous[1])
	r.weighModels(held, &coherent)
	if framed.isSure() {
		return append(pairs, framed) // what both copies clearly say stands (§ 4.3)
	}
	// That the copies agree is evidence of mode B too, and the better kind when the signal is weak.
	agreement := pairOdds(&held.dx.odds, &held.rx.odds) * code.ValidCount * code.ValidCount / (sum(&held.dx.odds) * sum(&held.rx.odds))
	held.evidence = max(math.Log((math.Exp(held.evidence)+agreement)/2), worstEvidence)
	return append(pairs, held.pair)
}

// isSure reports whether both copies, element by element, clearly spell one signal or phasing.
func (p *pair) isSure() bool {
	phasing := p.dx.hard == code.RQ && p.rx.hard == code.Alpha
	return p.evidence > sureEvidence && p.dx.hard != code.Mutilated && (p.dx.hard == p.rx.hard || phasing)
}

// followLevels returns the pair's own signal power.
func (r *coherentReader) followLevels(p *pair) (signal float64) {
	const (
		gain = 0.04 // a mean over 25 pairs, or 3.5 s
		// A step of more than these ratios is another station or another setting of the receiver, and is taken at once.
		noiseStep, riseStep, fallStep = 2.5, 20, 200
	)
	r.noise += gain * (p.noise - r.noise)
	if r.noise < p.noise/noiseStep || r.noise > p.noise*noiseStep {
		r.noise = p.noise
	}
	signal = max(float64(p.ratio)*p.noise, r.noise)
	r.level += gain * (signal - r.level)
	if r.level < signal/riseStep || r.level > signal*fallStep {
		r.level = signal
	}
	return signal
}

func (r *coherentReader) stepsOf(turns [2]float64, inverted bool) lattice.Steps {
	if inverted {
		turns[0], turns[1] = turns[1], turns[0]
	}
	// The turning of the gains measures the tuning far more finely than one element can.
	if r.continuous > 0 {
		missed := math.Remainder(r.channel.offset-lattice.CountB*turns[0]-lattice.CountY*turns[1], 1) / code.Elements
		turns[0] += missed
		turns[1] += missed
	}
	return lattice.NewSteps(turns)
}

// recordSure only notes the gains that a sure pair shows, for the sake of its neighbours.
func (r *coherentReader) recordSure(p *heldPair, steps *lattice.Steps) {
	for c, signal := range [2]code.Signal{p.dx.hard, p.rx.hard} {
		r.channel.record(p.places[c], p.received[c].Gains(steps, signal))
	}
	r.previous[0] = p.dx.hard
}

func (p *heldPair) observe(steps *lattice.Steps, signal, noise float64) {
	var logs lattice.Logs
	for c, framed := range [2]*copyOf{&p.dx, &p.rx} {
		o, received := &p.copies[c], &p.received[c]
		o.place, o.byElements = p.places[c], framed.odds
		o.noise = max(noise, localNoise(received))
		received.Correlate(steps, &o.sums)
		o.random = received.ByRuns(steps, signal, o.noise, &logs)
		for w, log := range logs {
			o.byRuns[w] = float32(lattice.Exp(log - o.random))
		}
	}
}

// localNoise measures it from the weaker tone of each element.
func localNoise(r *lattice.Received) (noise float64) {
	// It is taken low enough to count only when a crash or another signal has hit these elements.
	const discount = 0.8
	for i := range code.Elements {
		noise += min(lattice.Power(r[0][i]), lattice.Power(r[1][i]))
	}
	return discount * noise / code.Elements
}

// coherently gives each signal's likelihood if each tone's gain is Gaussian about a prediction, with a variance.
func (o *observation) coherently(predicted [2]complex128, variance float64, odds *code.Odds) {
	var logs lattice.Logs
	constant := -o.random
	// The prediction is worth as much as so many elements of the tone.
	worth := o.noise / variance
	for tone, count := range lattice.Counts {
		prior, scale := lattice.Scaled(predicted[tone], worth), 1/(o.noise*(count+worth))
		constant -= lattice.Power(predicted[tone])/variance + math.Log(1+count/worth)
		for w, sum := range &o.sums[tone] {
			logs[w] += lattice.Power(sum+prior) * scale
		}
	}
	for w, log := range logs {
		odds[w] = float32(lattice.Exp(log + constant))
	}
}

// read sets the pair's likelihoods, and returns those of the coherent model alone.
func (r *coherentReader) read(p *heldPair, predictors [2]*predictor, previous *code.Signal) (coherent [2]code.Odds) {
	const (
		// A gain is measured over this many elements on average, so it has that share of one element's noise.
		elementsOfTone = code.Elements / 2.0
		// leastVariance, as a share of the level, allows for a gain that is wrong by an eighth.
		leastVariance = 0.015
		// neitherModel is the chance that neither holds, as just after a change of station.
		neitherModel = 0.01
		// mostTrust, as ln of the odds, leaves the other model under 1 %.
		mostTrust     = 5
		signalsToCopy = copyDistance / code.Elements
	)
	var neighbours [2]neighbourMeans
	trust := float32(1 / (1 + math.Exp(-min(max(r.continuous, -mostTrust), mostTrust))))
	for c, target := range [2]*copyOf{&p.dx, &p.rx} {
		o := &p.copies[c]
		neighbours[c] = r.channel.around(o.place, signalsToCopy*(1-2*c))
		predicted, variance := predictors[c].predict(&neighbours[c], r.level)
		o.coherently(predicted, max(variance-r.noise/elementsOfTone, leastVariance*r.level), &coherent[c])
		for w := range target.odds {
			target.odds[w] = trust*coherent[c][w] + (1-trust)*o.byRuns[w] + neitherModel*o.byElements[w] + garbledChance
		}
	}
	var posterior code.Odds
	posterior, *previous = combineSoft(&p.pair, *previous)
	for c := range p.copies {
		gains := p.copies[c].gainsGiven(&posterior, c == 1)
		predictors[c].learn(&neighbours[c], gains, r.level)
		r.channel.record(p.copies[c].place, gains)
	}
	return coherent
}

// weighModels keeps a leaky sum of ln of the ratio of their likelihoods.
func (r *coherentReader) weighModels(p *heldPair, coherent *[2]code.Odds) {
	const (
		memory = 0.97 // about five seconds
		surest = 12   // so that another station's habit is learnt within a few pairs
		least  = 1e-3 // likelihood, so that a pair which neither explains counts for neither
	)
	advantage := math.Log((pairOdds(&coherent[0], &coherent[1]) + least) / (pairOdds(&p.copies[0].byRuns, &p.copies[1].byRuns) + least))
	r.continuous = min(max(memory*r.continuous+advantage, -surest), surest)
}

func sum(odds *code.Odds) (all float64) {
	for _, likelihood := range odds {
		all += float64(likelihood)
	}
	return all
}

// gainsGiven returns the mean of the gains that a copy shows, over the posterior of what its pair is.
func (o *observation) gainsGiven(posterior *code.Odds, isRX bool) (gains [2]complex128) {
	const negligible = 1e-3
	for w, chance := range posterior {
		if chance < negligible {
			continue
		}
		if isRX && w == code.RQ.Index() {
			w = code.Alpha.Index() // phasing is RQ in the DX position, and α in the RX
		}
		for tone, count := range lattice.Counts {
			gains[tone] += lattice.Scaled(o.sums[tone][w], float64(chance)/count)
		}
	}
	return gains
}
