// Package casing turns the odds of each signal into the likeliest text. It knows only
// what the code itself implies: a shift is seldom sent to the case in force, some figures
// do not exist, and LF follows CR. So what comes later can show where a shift was lost.
// It favours no letter, digit or word over another.
package casing

import (
	"strings"

	"github.com/sitorgate/sitorgate/core/code"
)

// A Choice is what one signal is taken to be.
type Choice struct {
	Signal code.Signal
	// Case is the one that it is read in.
	Case code.Case
	// Confidence is the probability of both, or of the signal alone where the case does not matter.
	Confidence float64
}

var (
	cases  = [...]code.Case{code.Letters, code.Figures, code.Russian}
	shifts = [...]code.Signal{code.LetterShift, code.FigureShift, code.Blank}
)

// A state is a case's place in cases, and where in a line we are.
type state struct{ shift, place int }

const (
	inLine = iota
	returned
	lineStart
	places

	states = len(cases) * places
)

func (s state) index() int { return s.shift*places + s.place }

const (
	// A choice waits for at least so many signals after it, and for the most while its case is in doubt.
	shortestWait, longestWait = 2, 32
	sureCase                  = 0.9995
	// idleRun is more phasing than a pause in the traffic has, so a new text follows.
	idleRun = 12
)

// A Reader takes a stream of signals. The zero value is not ready: use New.
type Reader struct {
	caseCount int
	priors    [states]code.Odds
	next      [states][code.ValidCount]uint8
	// redundant is how often this sender repeats a shift in mid-line.
	redundant float32

	forward [states]float32
	held    []slot
	idle    int
	chosen  []Choice
}

type slot struct {
	odds   code.Odds
	before [states]float32
	moves  [states][states]float32
}

// New returns a reader that expects letters.
func New(alphabet code.Alphabet) *Reader {
	r := &Reader{caseCount: 2, redundant: 0.001}
	if alphabet == code.MTK2 {
		r.caseCount = len(cases)
	}
	for shift := range r.caseCount {
		for place := range places {
			for i := range code.ValidCount {
				prior, next := r.rule(alphabet, state{shift, place}, code.AtIndex(i))
				r.priors[state{shift, place}.index()][i], r.next[state{shift, place}.index()][i] = prior, uint8(next.index())
			}
		}
		r.forward[state{shift, inLine}.index()] = 0.05
	}
	r.forward[0] = 1
	return r
}

// rule gives a signal's prior in a state, and the state that follows. All that print in
// both cases are alike, so that no run of them can pull the case either way.
func (r *Reader) rule(alphabet code.Alphabet, from state, signal code.Signal) (prior float32, _ state) {
	const graphic, rareFigure, noFigure = 0.028, 0.01, 0.0005
	to := state{from.shift, inLine}
	letter, isLetter := signal.Letter()
	switch {
	case !signal.Traffic():
		return graphic, from
	case signal == code.LineFeed:
		return [places]float32{0.006, 0.9, 0.02}[from.place], state{from.shift, lineStart}
	case signal == code.CarriageReturn:
		return [places]float32{0.02, 0.03, 0.05}[from.place], state{from.shift, returned}
	case signal == code.Space:
		prior = 0.1
	case isLetter && cases[from.shift] == code.Figures && strings.IndexByte("DFGHJ", letter) >= 0:
		prior = map[bool]float32{true: noFigure, false: rareFigure}[alphabet == code.ITA2 || alphabet == code.APLink]
	case isLetter && cases[from.shift] == code.Figures && strings.IndexByte("BCKLSVZ", letter) >= 0:
		prior = rareFigure
	case isLetter:
		prior = graphic
	case signal == code.Blank && alphabet != code.MTK2:
		prior = map[bool]float32{true: graphic, false: noFigure}[alphabet == code.APLink]
	default:
		for shift := range r.caseCount {
			if shifts[shift] == signal {
				to.shift = shift
			}
		}
		if prior = map[bool]float32{true: 0.1, false: 0.035}[cases[from.shift] == code.Figures]; to.shift == from.shift && from.place == inLine {
			prior = r.redundant
		}
	}
	if from.place == returned {
		prior /= 10
	}
	return prior, to
}

// Push takes how well each signal fits, in any scale. It returns the choices that are now
// made, in order and one for each Push. They are valid until the next call.
func (r *Reader) Push(odds *code.Odds) []Choice {
	r.held = append(r.held, slot{odds: *odds, before: r.forward})
	s := &r.held[len(r.held)-1]
	var after [states]float32
	for from := range r.caseCount * places {
		for i, fit := range odds {
			s.moves[from][r.next[from][i]] += fit * r.priors[from][i]
		}
		for to := range r.caseCount * places {
			after[to] += s.before[from] * s.moves[from][to]
		}
	}
	r.forward = normalised(after)
	if r.countIdle(odds); r.idle >= idleRun {
		r.forward = [states]float32{lineStart: 1, places + lineStart: 0.0003}
		return r.choose(0)
	}
	const every = 3
	if len(r.held)%every != 0 {
		return nil
	}
	return r.choose(shortestWait)
}

func (r *Reader) countIdle(odds *code.Odds) {
	var all float32
	for _, fit := range odds {
		all += fit
	}
	if r.idle++; odds[code.RQ.Index()]+odds[code.Alpha.Index()] < all/2 {
		r.idle = 0
	}
}

// Flush returns the choices that are left.
func (r *Reader) Flush() []Choice { return r.choose(0) }

func normalised(weights [states]float32) [states]float32 {
	const least = 1e-12 // keeps them all within reach, and out of the subnormals
	sum := float32(1e-35)
	for _, weight := range weights {
		sum += weight
	}
	for i := range weights {
		weights[i] = weights[i]/sum + least
	}
	return weights
}

// choose gives out the oldest slots that are ripe, and all of them if wait is zero.
func (r *Reader) choose(wait int) []Choice {
	var backward [longestWait + 8][states]float32
	for i := range backward[len(r.held)] {
		backward[len(r.held)][i] = 1
	}
	for n := len(r.held) - 1; n >= 0; n-- {
		for from := range r.caseCount * places {
			for to := range r.caseCount * places {
				backward[n][from] += r.held[n].moves[from][to] * backward[n+1][to]
			}
		}
		backward[n] = normalised(backward[n])
	}
	r.chosen = r.chosen[:0]
	for n := range len(r.held) - wait {
		if wait > 0 && len(r.held)-n <= longestWait && !r.caseIsSureAfter(n, &backward[n+1]) {
			break
		}
		r.chosen = append(r.chosen, r.decide(&r.held[n], &backward[n+1]))
	}
	r.held = r.held[:copy(r.held, r.held[len(r.chosen):])]
	return r.chosen
}

func (r *Reader) caseIsSureAfter(n int, backward *[states]float32) bool {
	var byCase [len(cases)]float32
	var all float32
	for i, forward := range r.held[n+1].before {
		byCase[i/places] += forward * backward[i]
		all += forward * backward[i]
	}
	return max(byCase[0], byCase[1], byCase[2]) > sureCase*all
}

func (r *Reader) decide(s *slot, backward *[states]float32) Choice {
	var weights [len(cases)]code.Odds
	all := float32(1e-35)
	for from := range r.caseCount * places {
		for i, fit := range s.odds {
			weight := s.before[from] * fit * r.priors[from][i] * backward[r.next[from][i]]
			weights[from/places][i] += weight
			all += weight
		}
	}
	var best float32
	var choice Choice
	for i := range code.ValidCount {
		shift := 0
		for other := range r.caseCount {
			if weights[other][i] > weights[shift][i] {
				shift = other
			}
		}
		weight := weights[shift][i]
		if _, isLetter := code.AtIndex(i).Letter(); !isLetter {
			weight = weights[0][i] + weights[1][i] + weights[2][i]
		}
		if weight > best {
			best, choice = weight, Choice{code.AtIndex(i), cases[shift], float64(weight / all)}
		}
	}
	r.learn(choice, s)
	return choice
}

// learn notices a sender that repeats its shifts, for whom a second one shows nothing.
func (r *Reader) learn(choice Choice, s *slot) {
	const memory, least, sure = 400, 0.0005, 0.99
	r.redundant = max(r.redundant*(1-1.0/memory), least)
	for shift := range r.caseCount {
		at := state{shift, inLine}.index()
		if choice.Signal == shifts[shift] && choice.Confidence > sure && s.before[at] > sure {
			r.redundant += 1.0 / memory
		}
		r.priors[at][shifts[shift].Index()] = r.redundant
	}
}
