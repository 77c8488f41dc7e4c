package modeb

// Frame synchronisation by the Viterbi algorithm. A pair can end at any element and have either polarity. Its evidence is
//
//	ln( Σ prior(s)·L_dx(s)·L_rx(s) )
//
// over the signals s, where L is a copy's likelihood against seven random elements. The framer keeps the best chain of pairs to
// each place, and decides late. That one rule acquires a signal from its first pair, joins one in mid-message and steps over lost samples.

import (
	"math"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	pairElements = 2 * code.Elements
	copyDistance = 5 * code.Elements // from a DX signal to its RX copy (§ 4.2)
	// The elements that a framing decision may wait for, after a strong signal and after a weak one.
	shortLag, longLag = 16 * pairElements, 44 * pairElements
	framerSize        = 1024

	// slipCost is the evidence it takes to change alignment or polarity: that of two and a half clear pairs.
	slipCost = 14
	// worstEvidence keeps one static crash from breaking the alignment.
	worstEvidence = -4
	// garbledChance is the prior that a copy is interference, however strong it looks.
	garbledChance = 0.005
	phasingChance = 0.1 // the prior that a pair is phasing
	// strongRatio is the Eb/N0 from which the short lag is enough. peakMemory holds that for some five seconds of a fade.
	strongRatio, peakMemory = 7, 0.97
)

// A pair is the two copies of one signal.
type pair struct {
	at       float64 // when the DX copy started
	inverted bool    // B is the lower tone
	dx, rx   copyOf
	// evidence is ln of how much likelier the elements are as mode B than as random ones.
	evidence float64
	ratio    float32 // Eb/N0
	// periodic is set if the DX copy also agrees with what came 350 ms before it, as only a steady pattern does throughout.
	periodic bool
	// slipped is set if it is out of step with the pair before, as after lost samples or a change of station.
	slipped bool
	// conflicting is set if the copies clearly give two different signals, which is an error whatever else is known (§ 4.3).
	conflicting bool

	// For the coherent reading. Each has the DX copy first.
	places   [2]place
	received [2]lattice.Received
	noise    float64
}

type copyOf struct {
	odds code.Odds
	hard code.Signal
}

func (p *pair) copiesConflict() bool {
	// Two clear copies that differ give -3.4, all of it from garbledChance. Below this, noise does not explain the difference.
	const unexplained = -3
	return p.ratio > strongRatio && p.evidence < unexplained && p.dx.hard != p.rx.hard && p.dx.hard.Traffic() && p.rx.hard.Traffic()
}

// copiesDisagree is a weaker test, which noise passes now and then.
func (p *pair) copiesDisagree() bool {
	const unlikely, readable = -1.5, 3 // evidence; Eb/N0
	return p.ratio > readable && p.evidence < unlikely && p.dx.hard != p.rx.hard && p.dx.hard.Traffic() && p.rx.hard.Traffic()
}

// A framer cuts elements into pairs.
type framer struct {
	recent   [code.Elements]float32
	nodes    [framerSize]node     // a ring, by element count
	chains   [framerSize][2]chain // the same, by polarity; they are kept apart, to be scanned quickly
	count    int
	peak     float32 // the greatest ratio lately
	slipFrom place   // the best from which a pair that ends now could have slipped
	emitted  place   // the end of the last pair given out
}

// A node is the signal that ends at one element, in both polarities.
type node struct {
	element modem.Element // its last
	odds    [2]code.Odds
}

type chain struct {
	score, evidence float64
	previous        place
}

type place struct{ element, polarity int }

// next is where the pair after one ends, if they are in step.
func (p place) next() place { return place{p.element + pairElements, p.polarity} }

func (f *framer) node(element int) *node { return &f.nodes[uint(element)%framerSize] }

func (f *framer) chain(p place) *chain { return &f.chains[uint(p.element)%framerSize][p.polarity] }

// push takes an element and appends to pairs those that are now decided.
func (f *framer) push(e modem.Element, pairs []pair) []pair {
	if f.count == 0 {
		f.begin(e.At)
	}
	f.count++
	copy(f.recent[:], f.recent[1:])
	f.recent[code.Elements-1] = code.Probability(e.Soft)
	n := f.node(f.count)
	n.element = e
	n.weigh(&f.recent)

	slipFrom := f.moveSlip()
	for polarity := range 2 {
		previous := place{f.count - pairElements, polarity}
		score := f.chain(previous).score
		if slipped := f.chain(slipFrom).score - slipCost; slipped > score {
			previous, score = slipFrom, slipped
		}
		evidence := max(math.Log(pairOdds(&f.node(f.count - copyDistance).odds[polarity], &n.odds[polarity])), worstEvidence)
		*f.chain(place{f.count, polarity}) = chain{score + evidence, evidence, previous}
	}
	if f.count%pairElements == 0 {
		lag := longLag
		f.peak = max(e.Ratio, peakMemory*f.peak)
		if f.peak > strongRatio {
			lag = shortLag
		}
		pairs = f.decide(f.count-lag, pairs)
	}
	return pairs
}

// moveSlip searches again only when the best place has become too old.
func (f *framer) moveSlip() place {
	first, last := f.count-pairElements-code.Elements+1, f.count-code.Elements
	if f.slipFrom.element < first {
		f.slipFrom = f.bestBetween(first, last)
	} else if newest := f.bestBetween(last, last); f.chain(newest).score >= f.chain(f.slipFrom).score {
		f.slipFrom = newest
	}
	return f.slipFrom
}

// begin fills the past with silence, so that the first elements need no special case.
func (f *framer) begin(at float64) {
	for i := range f.recent {
		f.recent[i] = 0.5
	}
	silence := node{element: modem.Element{At: at}}
	silence.weigh(&f.recent)
	for element := framerSize - copyDistance - pairElements; element <= framerSize; element++ {
		*f.node(element) = silence
	}
	f.count, f.emitted = framerSize, place{element: framerSize}
}

// flush gives out everything held. The last signals have only their DX copies.
func (f *framer) flush(pairs []pair) []pair {
	if f.count == 0 {
		return pairs
	}
	at := f.node(f.count).element.At
	for range copyDistance {
		at += modem.ElementTime
		pairs = f.push(modem.Element{At: at}, pairs)
	}
	return f.decide(f.count, pairs)
}

func (f *framer) bestBetween(first, last int) place {
	best := place{last, 0}
	bestScore := f.chain(best).score
	for element := first; element <= last; element++ {
		for polarity := range 2 {
			if score := f.chain(place{element, polarity}).score; score > bestScore {
				best, bestScore = place{element, polarity}, score
			}
		}
	}
	return best
}

// decide appends the pairs of the best chain that end no later than element last.
func (f *framer) decide(last int, pairs []pair) []pair {
	var trail [framerSize / code.Elements]place
	length := 0
	end := f.bestBetween(f.count-pairElements+1, f.count)
	best := f.chain(end).score
	for p := end; p.element >= f.emitted.element+code.Elements; p = f.chain(p).previous {
		trail[length] = p
		length++
	}
	for length--; length >= 0; length-- {
		p := trail[length]
		slips := p != f.emitted.next()
		if slips && f.mayKeepStep(best) {
			return f.keepStep(last, pairs)
		}
		// A pair that has so much evidence after it will stay on the best chain, so need not wait.
		freshSlip := slips && p.element > f.count-shortLag
		if p.element > last && (best-f.chain(p).score < 2*slipCost || freshSlip) {
			break
		}
		pairs = append(pairs, f.pairAt(p))
		f.emitted = p
	}
	return pairs
}

// mayKeepStep reports whether the present alignment is still good, and not far behind the best chain. A text that
// repeats itself is valid at other alignments too, and noise alone would sooner or later put one of those ahead.
func (f *framer) mayKeepStep(best float64) bool {
	evidence := 0.0
	for p := f.emitted.next(); p.element <= f.count; p = p.next() {
		evidence += f.chain(p).evidence
	}
	behind := best - f.chain(f.emitted).score - evidence
	return behind < min(evidence, slipCost)
}

// keepStep appends the pairs at the present alignment that end no later than element last.
func (f *framer) keepStep(last int, pairs []pair) []pair {
	for p := f.emitted.next(); p.element <= last; p = p.next() {
		pairs = append(pairs, f.pairAt(p))
		f.emitted = p
	}
	return pairs
}

func (f *framer) pairAt(end place) pair {
	p := pair{inverted: end.polarity == 1, evidence: f.chain(end).evidence, places: [2]place{{end.element - copyDistance, end.polarity}, end}}
	copies := [2]*copyOf{&p.dx, &p.rx}
	for c, at := range p.places {
		var elements [code.Elements]modem.Element
		for i := range elements {
			elements[i] = f.node(at.element - code.Elements + 1 + i).element
		}
		*copies[c] = copyOf{f.node(at.element).odds[at.polarity], hardSignal(&elements, p.inverted)}
		middle := &elements[code.Elements/2]
		p.received[c] = lattice.Of(elements[:], p.inverted)
		p.noise += middle.Noise / 2
		p.ratio += middle.Ratio / 2
	}
	p.at = f.node(p.places[0].element).element.At - (code.Elements-1)*modem.ElementTime
	p.conflicting = p.copiesConflict()
	p.slipped = end.element != f.emitted.next().element
	p.periodic = f.chain(p.places[0]).evidence > 0
	return p
}

// hardSignal is what the elements spell one by one.
func hardSignal(elements *[code.Elements]modem.Element, inverted bool) code.Signal {
	var isB [code.Elements]float32
	for i := range elements {
		if soft := elements[i].Soft; soft != 0 && (soft > 0) != inverted {
			isB[i] = 1
		}
	}
	return code.Hard(&isB)
}

func (n *node) weigh(probabilities *[code.Elements]float32) {
	upright, inverted := code.Weigh(probabilities)
	for i := range code.ValidCount {
		n.odds[0][i] = (1-garbledChance)*upright[i] + garbledChance
		n.odds[1][i] = (1-garbledChance)*inverted[i] + garbledChance
	}
}

// pairOdds is how much likelier two copies are as those of one signal than as random elements.
func pairOdds(dx, rx *code.Odds) float64 {
	var same float32
	for i := 0; i < code.ValidCount; i += 5 { // five at a time, so that the additions do not wait for each other
		same += dx[i]*rx[i] + dx[i+1]*rx[i+1] + dx[i+2]*rx[i+2] + dx[i+3]*rx[i+3] + dx[i+4]*rx[i+4]
	}
	return float64((1-phasingChance)/code.ValidCount*same + phasingChance*dx[code.RQ.Index()]*rx[code.Alpha.Index()])
}
