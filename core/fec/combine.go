package fec

import (
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/casing"
)

// A reading is what a pair is taken to be. RQ stands for phasing.
type reading struct {
	casing.Choice // its Signal is the likeliest, even if mutilated
	odds          code.Odds
	at            float64
	inverted      bool
	evidence      float64
	ratio         float32
}

func (r *reading) mutilated() bool { return r.Confidence < casing.DoubtBelow }

func (r *reading) is(signal code.Signal) bool { return r.Signal == signal && !r.mutilated() }

var idleSignals = [...]code.Signal{code.RQ, code.Alpha, code.Beta}

// weighCopiesTogether returns how well each signal explains both copies, with a sum of one. Idle
// signals come in runs, which is all that it assumes about the traffic.
func weighCopiesTogether(p *pair, previous code.Signal) (odds code.Odds, likeliest code.Signal) {
	const (
		idleRunOdds   = 30
		idleStartOdds = 0.1
	)
	for i := range odds {
		odds[i] = p.dx.odds[i] * p.rx.odds[i]
	}
	phasing := code.RQ.Index()
	odds[phasing] = p.dx.odds[phasing] * max(p.rx.odds[code.Alpha.Index()], p.rx.odds[phasing]*idleStartOdds)
	for _, idle := range idleSignals {
		if odds[idle.Index()] *= idleStartOdds; idle == previous {
			odds[idle.Index()] *= idleRunOdds / idleStartOdds
		}
	}
	best, scale := 0, float32(1/sum(&odds))
	for i := range odds {
		if odds[i] = odds[i]*scale + 1e-18; odds[i] > odds[best] {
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
