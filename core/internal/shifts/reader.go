package shifts

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

// A Choice is what one signal is taken to be.
type Choice struct {
	Signal code.Signal
	// Case is the one that it is read in.
	Case code.Case
	// Confidence is the posterior probability of both, or of the signal alone where the case does not matter.
	Confidence float64
}

const (
	// A choice waits for at least shortestWait signals after it, and for up to longestWait while its case is in doubt.
	shortestWait, longestWait = 2, 32
	sureCase                  = 0.9995
	// chooseEvery is the signals between two backward passes.
	chooseEvery = 3
	// newTextIdle is more phasing than a pause in the traffic has (§ 4.6.2), so a new text follows. But phasing
	// straight after pauseAfter clear signals is the same sender's, and a teleprinter would keep its case through it.
	newTextIdle, pauseAfter = 12, 3
	// A text that opens with no shift is in letters, but for these chances of another case: when it is joined, and when it is new.
	joinedInOtherCase, newInFigures = 0.05, 0.0003
	// leastWeight keeps every state within reach, and the arithmetic out of the subnormals.
	leastWeight = 1e-12
)

type weights [states]float32

// A Reader takes a stream of signals, and smooths it by the forward-backward algorithm with a short lag.
type Reader struct {
	alphabet    code.Alphabet
	transitions []transition
	redundant   float32 // the prior of a redundant shift from this sender
	forward     weights
	held        []slot
	idle        int // signals in a row
	clearRun    int // traffic signals in a row, before those, that were clear
	chosen      []Choice
}

type slot struct {
	likelihoods code.Odds
	byClass     [classes]float32 // their sums
	before      weights
}

// New returns a reader that expects letters.
func New(alphabet code.Alphabet) *Reader {
	r := &Reader{redundant: firstRedundantPrior}
	r.forward[stateOf(letters, inLine)] = 1
	r.forward[stateOf(figures, inLine)] = joinedInOtherCase
	if alphabet == code.MTK2 {
		r.forward[stateOf(russian, inLine)] = joinedInOtherCase
	}
	r.SetAlphabet(alphabet)
	return r
}

// SetAlphabet changes it for the signals to come. Flush first, or those that are held will change too.
func (r *Reader) SetAlphabet(alphabet code.Alphabet) {
	r.alphabet, r.transitions = alphabet, transitionsOf(alphabet)
	r.setRedundant()
	for p := range places {
		if alphabet != code.MTK2 {
			r.forward[stateOf(letters, p)] += r.forward[stateOf(russian, p)]
			r.forward[stateOf(russian, p)] = 0
		}
	}
}

func (r *Reader) setRedundant() {
	for i := range r.transitions {
		if r.transitions[i].redundant {
			r.transitions[i].prior = r.redundant
		}
	}
}

// Push takes each signal's likelihood, in any scale. It returns the choices that are now
// made, in order and one for each Push. They are valid until the next call.
func (r *Reader) Push(likelihoods *code.Odds) []Choice {
	r.held = append(r.held, slot{likelihoods: *likelihoods, before: r.forward})
	s := &r.held[len(r.held)-1]
	var all float32
	for i, likelihood := range likelihoods {
		s.byClass[classOf[i]] += likelihood
		all += likelihood
	}
	r.forward = weights{}
	for _, t := range r.transitions {
		r.forward[t.to] += s.before[t.from] * t.prior * s.byClass[t.class]
	}
	r.forward.normalise()
	r.followIdling(s, all)
	switch {
	case r.idle >= newTextIdle && r.clearRun >= pauseAfter:
		return r.Flush()
	case r.idle >= newTextIdle:
		r.forward = weights{}
		r.forward[stateOf(letters, lineStart)] = 1
		r.forward[stateOf(figures, lineStart)] = newInFigures
		return r.Flush()
	case len(r.held)%chooseEvery != 0:
		return nil
	}
	return r.choose(shortestWait)
}

// followIdling takes the latest slot, and the sum of its likelihoods.
func (r *Reader) followIdling(s *slot, all float32) {
	const certain = 0.9 // a probability
	alpha, phasing := s.likelihoods[code.Alpha.Index()], s.likelihoods[code.RQ.Index()]
	r.idle++
	if alpha+phasing < all/2 {
		r.idle = 0
		r.clearRun++
	}
	// A transmission ends with α (§ 4.6.7), and some senders pad a message's end with blanks.
	if alpha > all/2 || s.byClass[blank] > all/2 || r.idle == 0 && slices.Max(s.likelihoods[:]) < certain*all {
		r.clearRun = 0
	}
}

// DoubtCase is for a place where any number of signals were lost, and so perhaps a shift. Flush first.
func (r *Reader) DoubtCase() {
	// The loss is as likely as not to have been long, and a quarter of a warning's characters are figures.
	const longLoss, figuresShare = 0.5, 0.25
	for i := range r.forward {
		r.forward[i] *= 1 - longLoss
	}
	r.forward[stateOf(letters, inLine)] += longLoss * (1 - figuresShare)
	r.forward[stateOf(figures, inLine)] += longLoss * figuresShare
	if r.alphabet == code.MTK2 {
		r.forward[stateOf(russian, inLine)] += longLoss * (1 - figuresShare)
	}
	r.forward.normalise()
}

// Flush returns the choices that are left.
func (r *Reader) Flush() []Choice { return r.choose(0) }

func (w *weights) normalise() {
	sum := float32(1e-35)
	for _, weight := range w {
		sum += weight
	}
	scale := 1 / sum
	for i := range w {
		w[i] = w[i]*scale + leastWeight
	}
}

// choose gives out the oldest slots that are ripe, and all of them if wait is zero.
func (r *Reader) choose(wait int) []Choice {
	var backward [longestWait + chooseEvery + 1]weights
	for i := range backward[len(r.held)] {
		backward[len(r.held)][i] = 1
	}
	for n := len(r.held) - 1; n > 0; n-- {
		byClass, earlier, later := &r.held[n].byClass, &backward[n], &backward[n+1]
		for _, t := range r.transitions {
			earlier[t.from] += t.prior * byClass[t.class] * later[t.to]
		}
		earlier.normalise()
	}
	r.chosen = r.chosen[:0]
	for n := range len(r.held) - wait {
		if wait > 0 && len(r.held)-n <= longestWait && !caseIsSure(&r.held[n+1].before, &backward[n+1]) {
			break
		}
		r.chosen = append(r.chosen, r.decide(&r.held[n], &backward[n+1]))
	}
	r.held = r.held[:copy(r.held, r.held[len(r.chosen):])]
	return r.chosen
}

// byCase is indexed by a code.Case.
type byCase [code.Russian + 1]float32

func caseOfState(state uint8) code.Case { return caseOf[state/uint8(places)] }

func (b *byCase) sum() float32 { return b[code.Letters] + b[code.Figures] + b[code.Russian] }

func (b *byCase) likeliest() code.Case {
	best := code.Letters
	for _, other := range [...]code.Case{code.Figures, code.Russian} {
		if b[other] > b[best] {
			best = other
		}
	}
	return best
}

func caseIsSure(forward, backward *weights) bool {
	var posterior byCase
	for state := range uint8(states) {
		posterior[caseOfState(state)] += forward[state] * backward[state]
	}
	return posterior[posterior.likeliest()] > sureCase*posterior.sum()
}

func (r *Reader) decide(s *slot, backward *weights) Choice {
	// context is what the signals before and after say of each class here.
	var context [classes]byCase
	for _, t := range r.transitions {
		context[t.class][caseOfState(t.from)] += s.before[t.from] * t.prior * backward[t.to]
	}
	var cases [classes]code.Case
	var support [classes]float32
	all := float32(1e-35)
	for c := range classes {
		cases[c], support[c] = context[c].likeliest(), context[c].sum()
		all += support[c] * s.byClass[c]
		if c <= noFigure {
			support[c] = context[c][cases[c]]
		}
	}
	best, posterior := 0, float32(0)
	for i, likelihood := range s.likelihoods {
		if p := likelihood * support[classOf[i]]; p > posterior {
			best, posterior = i, p
		}
	}
	choice := Choice{code.AtIndex(best), cases[classOf[best]], float64(posterior / all)}
	r.learn(classOf[best], choice.Confidence, &s.before)
	return choice
}

// learn notices a sender that repeats its shifts, for whom a second one shows nothing.
func (r *Reader) learn(c class, confidence float64, before *weights) {
	const memory, sure = 400, 0.99 // signals; and a probability
	r.redundant = max(r.redundant*(1-1.0/memory), absentPrior)
	if c < letterShift || c == idle {
		return
	}
	already := before[stateOf(shiftTo[c], inLine)]
	if c == figureShift {
		already += before[stateOf(anyFigures, inLine)]
	}
	if confidence > sure && already > sure {
		r.redundant += 1.0 / memory
	}
	r.setRedundant()
}
