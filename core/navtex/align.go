package navtex

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

// drift is how many signals one copy may gain or lose against another.
const drift = 48

// A move is one step of an alignment.
type move uint8

const (
	begin move = iota
	both
	onlyA
	onlyB
)

// An aligner lines up two copies. Its scores are ln of how much likelier they make it that the
// copies are of one text than of two.
type aligner struct {
	a, b   []code.Odds
	offset int     // about where in b a's first signal falls
	missed float32 // the chance that a copy lacks a signal
	// shakyA and shakyB are the chance that each signal is junk, such as a pause read as text.
	shakyA, shakyB []float32
}

// shakiness judges each signal by those around it: junk comes amid doubt.
func shakiness(all []code.Odds) []float32 {
	const reach = 5
	shaky := make([]float32, len(all))
	for i := range all {
		doubt := 1 - slices.Max(all[i][:])
		for n := max(i-reach, 0); n <= min(i+reach, len(all)-1); n++ {
			shaky[n] += doubt / (2*reach + 1)
		}
	}
	for i, doubt := range shaky {
		shaky[i] = min(2*doubt*doubt, 0.5)
	}
	return shaky
}

// addUp returns the odds that two copies give together, and whether they can be of one message.
func addUp(a, b []code.Odds, errorRate float64) (sum []code.Odds, same bool) {
	offset, alike := commonOffset(a, b)
	if !alike {
		return nil, false
	}
	l := aligner{a, b, offset, float32(errorRate/20 + 1e-7), shakiness(a), shakiness(b)}
	i, j, moves := l.align()
	sum = slices.Concat(a[:i], b[:j])
	// Chance gives about one stretch in n signals with odds of n to one against. Any worse is a difference.
	limit, against := math.Log(float64(len(moves))), 0.0
	for _, m := range moves {
		var odds code.Odds
		var score float64
		switch m {
		case both:
			odds, score = product(&a[i], &b[j]), l.match(i, j)
			i, j = i+1, j+1
		case onlyA:
			odds, score = l.alone(&a[i], l.shakyA[i]+l.shakyB[min(j, len(b)-1)])
			i++
		case onlyB, begin:
			odds, score = l.alone(&b[j], l.shakyB[j]+l.shakyA[min(i, len(a)-1)])
			j++
		}
		if against, sum = max(against-score, 0), append(sum, odds); against > limit {
			return nil, false
		}
	}
	return slices.Concat(sum, a[i:], b[j:]), true
}

// commonOffset finds where the copies share the most runs of four signals.
func commonOffset(a, b []code.Odds) (offset int, alike bool) {
	const run, bucket, commonplace = 4, drift / 3, 16
	runsOf := func(all []code.Odds) (runs [][run]uint8) {
		var latest [run]uint8
		for i := range all {
			latest = [run]uint8{latest[1], latest[2], latest[3], uint8(slices.Index(all[i][:], slices.Max(all[i][:])))}
			runs = append(runs, latest)
		}
		return runs
	}
	places := map[[run]uint8][]int{}
	for j, r := range runsOf(b) {
		places[r] = append(places[r], j)
	}
	votes := make([]int, (len(a)+len(b))/bucket+1)
	for i, r := range runsOf(a) {
		for _, j := range places[r][:min(len(places[r]), commonplace)] {
			votes[(j-i+len(a))/bucket]++
		}
	}
	most := slices.Max(votes)
	return slices.Index(votes, most)*bucket + bucket/2 - len(a), most >= max(6, min(len(a), len(b))/40)
}

func product(a, b *code.Odds) (odds code.Odds) {
	var all float32
	for i := range odds {
		odds[i] = a[i] * b[i]
		all += odds[i]
	}
	for i := range odds {
		odds[i] /= all
	}
	return odds
}

func (l *aligner) match(i, j int) float64 {
	const kinds = 24 // about how many signals unrelated text chooses among
	var same float32
	for signal, chance := range &l.a[i] {
		same += chance * l.b[j][signal]
	}
	return math.Log(float64(kinds * same))
}

// alone weighs a signal that only one copy has: it was an idle one or junk, or the other missed it.
func (l *aligner) alone(one *code.Odds, shaky float32) (odds code.Odds, score float64) {
	var other code.Odds
	var all float32
	for i := range other {
		switch signal := code.AtIndex(i); {
		case !signal.Traffic():
			other[i] = 1
		case signal == code.LetterShift, signal == code.FigureShift, signal == code.CarriageReturn:
			other[i] = 0.05 // senders repeat these as they please
		default:
			other[i] = l.missed
		}
		all += one[i] * other[i]
	}
	return product(one, &other), math.Log(float64(min(all+shaky, 1)))
}

// align returns where the best alignment starts, and its moves. Either copy may start late or end early.
func (l *aligner) align() (i, j int, moves []move) {
	const width = 2*drift + 1
	skips := func(all []code.Odds, shaky []float32) (scores []float64) {
		for n := range all {
			_, score := l.alone(&all[n], shaky[n])
			scores = append(scores, score)
		}
		return scores
	}
	skipA, skipB := skips(l.a, l.shakyA), skips(l.b, l.shakyB)
	came := make([][width]move, len(l.a)+1)
	var row, above [width + 1]float64
	best := math.Inf(-1)
	for n := range came {
		above, row[width] = row, math.Inf(-1)
		for k := range width {
			m := n + l.offset + k - drift
			if row[k] = math.Inf(-1); m < 0 || m > len(l.b) {
				continue
			}
			if row[k] = 0; n > 0 && m > 0 {
				scores := [...]float64{both: above[k] + l.match(n-1, m-1), onlyA: above[k+1] + skipA[n-1], onlyB: math.Inf(-1)}
				if k > 0 {
					scores[onlyB] = row[k-1] + skipB[m-1]
				}
				row[k] = slices.Max(scores[both:])
				came[n][k] = both + move(slices.Index(scores[both:], row[k]))
			}
			if (n == len(l.a) || m == len(l.b)) && row[k] > best {
				best, i, j = row[k], n, m
			}
		}
	}
	for i > 0 && j > 0 {
		m := came[i][j-i-l.offset+drift]
		if moves = append(moves, m); m != onlyB {
			i--
		}
		if m != onlyA {
			j--
		}
	}
	slices.Reverse(moves)
	return i, j, moves
}
