package fec

import "github.com/sitorgate/sitorgate/core/code"

// doubtBelow is the confidence under which a signal counts as mutilated. It lies
// above one half, which is what two clear but different copies give (§ 4.3).
const doubtBelow = 0.6

// A reading is what a pair is taken to be. RQ stands for phasing.
type reading struct {
	at         float64
	inverted   bool
	signal     code.Signal // the likeliest, even if mutilated
	confidence float64
	evidence   float64
	ratio      float32
}

func (r reading) mutilated() bool { return r.confidence < doubtBelow }

func (r reading) is(signal code.Signal) bool { return r.signal == signal && !r.mutilated() }

// combineSoft picks the signal that best explains both copies. Idle signals come
// in runs, which is all that it assumes about the traffic.
func combineSoft(p *pair, previous code.Signal) (likeliest code.Signal, confidence float64) {
	const (
		idleRunOdds   = 30
		idleStartOdds = 0.1
	)
	var best, total float32
	for i := range code.ValidCount {
		signal := code.AtIndex(i)
		odds := p.dx.odds[i] * p.rx.odds[i]
		if signal == code.RQ {
			odds = p.dx.odds[i] * max(p.rx.odds[code.Alpha.Index()], p.rx.odds[i]*idleStartOdds)
		}
		switch {
		case signal.Traffic():
		case signal == previous:
			odds *= idleRunOdds
		default:
			odds *= idleStartOdds
		}
		if total += odds; odds > best {
			likeliest, best = signal, odds
		}
	}
	return likeliest, float64(best / total)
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
