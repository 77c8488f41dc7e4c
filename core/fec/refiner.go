package fec

import (
	"math"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
)

// refinerLag is the pairs after one that its second reading waits for.
const refinerLag = 7

// A refiner reads the framer's pairs again, each signal as a whole. It weighs two accounts
// of the transmitter by how well each has been explaining what is heard: that its phase
// holds only while the tone does, and that it is continuous. Under the second, the
// neighbouring signals give each tone's gain, and detection is coherent.
//
// Each pair is read twice: on arrival, from the gains before it, and later from those on both sides.
type refiner struct {
	held        [refinerLag + 1]refining // a ring
	first, last int
	gains       gains
	forecasters [3]forecaster // for a DX and an RX copy's first reading, and for any second one
	// continuous is ln of the odds that the phase is continuous.
	continuous   float64
	noise, level float64 // powers in one element
	previous     [2]code.Signal
}

type refining struct {
	pair
	copies [2]evidence // DX, RX
}

type evidence struct {
	place    place
	received lattice.Received
	sums     lattice.Sums
	byRuns   code.Odds
	singly   code.Odds // as the framer read it, element by element
	random   float64   // ln of the likelihood of random elements, which the odds are against
	noise    float64
}

// push appends to pairs the one that is now finished, if any. Turns are the latest known, high tone first.
func (r *refiner) push(p *pair, turns [2]float64, pairs []pair) []pair {
	held := &r.held[r.last%len(r.held)]
	r.last++
	if held.pair = *p; p.noise > 0 {
		r.prepare(held, turns)
		r.read(held, false)
		r.gains.learnSpin(held.copies[0].place, held.copies[1].place, r.level)
	}
	if r.last-r.first > refinerLag {
		pairs = r.finish(pairs)
	}
	return pairs
}

func (r *refiner) flush(pairs []pair) []pair {
	for r.first < r.last {
		pairs = r.finish(pairs)
	}
	return pairs
}

func (r *refiner) finish(pairs []pair) []pair {
	held := &r.held[r.first%len(r.held)]
	if r.first++; held.noise > 0 {
		r.read(held, true)
	}
	return append(pairs, held.pair)
}

func (r *refiner) prepare(p *refining, turns [2]float64) {
	const suddenChange, gain = 2.5, 0.04
	if p.inverted {
		turns[0], turns[1] = turns[1], turns[0]
	}
	// The gains' spin measures the tuning far more finely than one element's turn can.
	if missed := math.Remainder(r.gains.spin-lattice.CountB*turns[0]-lattice.CountY*turns[1], 1); r.continuous > 0 {
		turns[0], turns[1] = turns[0]+missed/code.Elements, turns[1]+missed/code.Elements
	}
	if r.noise += gain * (p.noise - r.noise); r.noise < p.noise/suddenChange || r.noise > p.noise*suddenChange {
		r.noise = p.noise
	}
	steps, signal := lattice.NewSteps(turns), max(float64(p.ratio)*p.noise, r.noise)
	if r.level += gain * (signal - r.level); r.level < signal/20 || r.level > signal*200 {
		r.level = signal
	}
	var logs lattice.Logs
	p.copies[0].singly, p.copies[1].singly = p.dx.odds, p.rx.odds
	for c := range p.copies {
		e := &p.copies[c]
		e.place, e.received = p.places[c], p.received[c]
		e.noise = max(r.noise, localNoise(&e.received))
		e.received.Correlate(&steps, &e.sums)
		e.random = e.received.ByRuns(&steps, signal, e.noise, &logs)
		for w, log := range logs {
			e.byRuns[w] = float32(lattice.Exp(log - e.random))
		}
	}
}

// localNoise is low enough to count only when a crash or another signal has hit these elements.
func localNoise(r *lattice.Received) (noise float64) {
	for i := range code.Elements {
		noise += min(lattice.Power(r[0][i]), lattice.Power(r[1][i]))
	}
	return 0.8 * noise / code.Elements
}

// coherently gives each signal's odds if each tone's gain is about as expected.
func (e *evidence) coherently(expected [2]complex128, variance float64, odds *code.Odds) {
	var logs lattice.Logs
	constant := -e.random
	for tone, count := range lattice.Counts {
		// The forecast's own variance is worth so many elements of noise.
		worth := e.noise / variance
		prior, scale := lattice.Scaled(expected[tone], worth), 1/(e.noise*(count+worth))
		constant -= lattice.Power(expected[tone])/variance + math.Log(1+count/worth)
		for w, sum := range &e.sums[tone] {
			logs[w] += lattice.Power(sum+prior) * scale
		}
	}
	for w, log := range logs {
		odds[w] = float32(lattice.Exp(log + constant))
	}
}

func (r *refiner) read(p *refining, again bool) {
	const (
		memory, surest = 0.97, 12
		leastDoubt     = 0.015 // of the level, in any forecast
		mistuned       = 0.01  // the chance that neither account holds, as just after a change of station
		apart          = copyDistance / code.Elements
	)
	var neighbours [2]means
	var coherent [2]code.Odds
	forecasters := [2]*forecaster{&r.forecasters[0], &r.forecasters[1]}
	if again {
		forecasters = [2]*forecaster{&r.forecasters[2], &r.forecasters[2]}
	}
	trust := float32(1 / (1 + math.Exp(-min(max(r.continuous, -5), 5))))
	for c, target := range [2]*copyOf{&p.dx, &p.rx} {
		e := &p.copies[c]
		neighbours[c] = r.gains.around(e.place, apart*(1-2*c))
		expected, variance := forecasters[c].forecast(&neighbours[c], r.level)
		e.coherently(expected, max(variance-r.noise/3.5, leastDoubt*r.level), &coherent[c])
		for w := range target.odds {
			target.odds[w] = trust*coherent[c][w] + (1-trust)*e.byRuns[w] + mistuned*e.singly[w] + garbledChance
		}
	}
	pass := 0
	if again {
		pass = 1
	}
	odds, likeliest := weighCopiesTogether(&p.pair, r.previous[pass])
	r.previous[pass] = likeliest
	for c := range p.copies {
		tones := p.copies[c].gainsGiven(&odds, c == 1)
		forecasters[c].learn(&neighbours[c], tones, r.level)
		r.gains.record(p.copies[c].place, tones)
	}
	if !again {
		return
	}
	advantage := math.Log(pairOdds(&coherent[0], &coherent[1])+1e-3) - math.Log(pairOdds(&p.copies[0].byRuns, &p.copies[1].byRuns)+1e-3)
	r.continuous = min(max(memory*r.continuous+advantage, -surest), surest)
	// That the copies agree is evidence of mode B too, and the better kind when the signal is weak.
	agreement := pairOdds(&p.dx.odds, &p.rx.odds) * code.ValidCount * code.ValidCount / (sum(&p.dx.odds) * sum(&p.rx.odds))
	p.evidence = max(math.Log((math.Exp(p.evidence)+agreement)/2), worstEvidence)
}

func sum(odds *code.Odds) (all float64) {
	for _, fit := range odds {
		all += float64(fit)
	}
	return all
}

// gainsGiven returns what a copy shows of the gains, given the odds of what its pair is.
func (e *evidence) gainsGiven(odds *code.Odds, isRX bool) (tones [2]complex128) {
	for w, chance := range odds {
		if chance < 1e-3 {
			continue
		}
		if isRX && w == code.RQ.Index() {
			w = code.Alpha.Index()
		}
		for tone, count := range lattice.Counts {
			tones[tone] += lattice.Scaled(e.sums[tone][w], float64(chance)/count)
		}
	}
	return tones
}
