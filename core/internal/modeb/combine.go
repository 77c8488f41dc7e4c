package modeb

// Diversity combining (§ 4.3). The two copies of a signal are 280 ms apart and fade almost independently, so their likelihoods multiply.

import (
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/shifts"
)

// A reading is what a pair is taken to be. RQ stands for phasing.
type reading struct {
	shifts.Choice // its Signal is the likeliest, even if mutilated
	odds          code.Odds
	at            float64
	inverted      bool
	evidence      float64
	ratio         float32
	periodic      bool
	alphabet      code.Alphabet
	spoilt        bool // it is known to be wrong, or stands for what a slip has lost
	gap           bool // samples were lost here
	ambiguous     bool // see shifts.Recogniser
}

func (r *reading) mutilated() bool { return r.Confidence < shifts.DoubtBelow }

func (r *reading) is(signal code.Signal) bool { return r.Signal == signal && !r.mutilated() }

var idleSignals = [...]code.Signal{code.RQ, code.Alpha, code.Beta}

// combineSoft returns the posterior of each signal, given both copies. Idle signals
// come in runs, which is all that it assumes about the traffic.
func combineSoft(p *pair, previous code.Signal) (odds code.Odds, likeliest code.Signal) {
	const (
		// Against any one traffic signal, an idle one is this likely to go on, and to start.
		idleRunOdds, idleStartOdds = 30, 0.1
		least                      = 1e-18 // so that the product of two is still a normal float32
	)
	for i := range odds {
		odds[i] = p.dx.odds[i] * p.rx.odds[i]
	}
	phasing := code.RQ.Index()
	odds[phasing] = p.dx.odds[phasing] * max(p.rx.odds[code.Alpha.Index()], p.rx.odds[phasing]*idleStartOdds)
	for _, idle := range idleSignals {
		if idle == previous {
			odds[idle.Index()] *= idleRunOdds
		} else {
			odds[idle.Index()] *= idleStartOdds
		}
	}
	best, scale := 0, float32(1/sum(&odds))
	for i := range odds {
		odds[i] = odds[i]*scale + least
		if odds[i] > odds[best] {
			best = i
		}
	}
	return odds, code.AtIndex(best)
}

// combineHard is § 4.3 to the letter.
func combineHard(p *pair, previous code.Signal) (signal code.Signal, confidence float64) {
	dx, rx := p.dx.hard, p.rx.hard
	switch {
	case rx == code.Alpha && (dx == code.RQ || dx == code.Mutilated && previous != code.Alpha):
		return code.RQ, 1 // only an α in the DX position ends a transmission (§ 4.6.7.2)
	case dx != code.Mutilated && (rx == dx || rx == code.Mutilated):
		return dx, 1
	case dx == code.Mutilated && rx != code.Mutilated:
		return rx, 1
	}
	return code.Mutilated, 0
}
