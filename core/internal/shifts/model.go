// Package shifts turns the likelihoods of each signal into the likeliest text, by a hidden Markov model of the
// teleprinter's shift state. docs/receiver.md describes it.
//
// The model knows only what the code itself implies: a shift is seldom sent to the case in force, some figures are
// rare or do not exist, and LF follows CR. So what comes later can show where a shift was lost. It favours no
// letter, digit or word over another, and no run of signals, however long, can make it overrule a clear shift.
package shifts

import (
	"strings"

	"github.com/sitorgate/sitorgate/core/code"
)

// A register is the part of a state that the shifts set.
type register uint8

const (
	letters register = iota
	figures
	// anyFigures is the figure case in a text of no usual kind, such as a rule of "=". Every graphic is as
	// likely there as among letters, so a run costs the figure case at most the chance of getting here.
	anyFigures
	russian
	registers
)

var caseOf = [registers]code.Case{code.Letters, code.Figures, code.Figures, code.Russian}

// A place is where in a line the printer is.
type place uint8

const (
	inLine   place = iota
	returned       // after CR
	lineStart
	places
)

const states = int(registers) * int(places)

func stateOf(r register, p place) uint8 { return uint8(r)*uint8(places) + uint8(p) }

// A class is signals that the model does not tell apart.
type class uint8

const (
	usualFigure class = iota // a letter whose figure is a digit or one of - . , /
	rareFigure               // one whose figure is one of ? : ( ) ' = +
	noFigure                 // one whose figure is WRU, the bell or unassigned
	space
	carriageReturn
	lineFeed
	letterShift
	figureShift
	blank // combination 32
	idle
	classes
)

var classOf = func() (table [code.ValidCount]class) {
	controls := map[code.Signal]class{
		code.Space: space, code.CarriageReturn: carriageReturn, code.LineFeed: lineFeed,
		code.LetterShift: letterShift, code.FigureShift: figureShift, code.Blank: blank,
	}
	for i := range table {
		signal := code.AtIndex(i)
		letter, isLetter := signal.Letter()
		switch {
		case !signal.Traffic():
			table[i] = idle
		case !isLetter:
			table[i] = controls[signal]
		case strings.IndexByte("DFGHJ", letter) >= 0:
			table[i] = noFigure
		case strings.IndexByte("BCKLSVZ", letter) >= 0:
			table[i] = rareFigure
		}
	}
	return table
}()

// The priors of one signal. They are round figures for any line-based text, and need not sum to one: what matters is that
// a graphic which is usual in two cases has the same prior in both, so that no run of them can pull the case either way.
const (
	graphicPrior = 0.028 // 26 of them fill about three quarters of a text
	rarePrior    = 0.01
	absentPrior  = 0.0005 // of a signal that the alphabet has no use for
	spacePrior   = 0.1
	// A run of figures is a third as long as one of letters.
	leaveFiguresPrior, leaveLettersPrior = 0.1, 0.035
	// firstRedundantPrior is of a shift to the case in force, in mid-line, until the sender has shown its habit.
	firstRedundantPrior = 0.001
	// Anything but a line end is this much less likely straight after CR.
	afterReturn = 0.1
	// unusualChance is that of entering anyFigures. Its inverse bounds the odds that a run can give against the
	// figure case: 500 to 1, where two clear copies of a shift give over a million.
	unusualChance = 0.002
)

var (
	lineFeedPrior       = [places]float32{inLine: 0.006, returned: 0.9, lineStart: 0.02}
	carriageReturnPrior = [places]float32{inLine: 0.02, returned: 0.03, lineStart: 0.05}
	shiftTo             = map[class]register{letterShift: letters, figureShift: figures, blank: russian}
)

// A transition is one way for a class of signal to move the state.
type transition struct {
	from, to uint8
	class    class
	// redundant marks a shift to the case in force in mid-line, whose prior is learnt.
	redundant bool
	prior     float32
}

// transitionsOf lists them all for an alphabet.
func transitionsOf(alphabet code.Alphabet) (all []transition) {
	for r := range registers {
		if r == russian && alphabet != code.MTK2 {
			continue
		}
		for p := range places {
			for c := range classes {
				t := rule(alphabet, r, p, c)
				all = append(all, t)
				if r == figures && (c == rareFigure || c == noFigure) {
					t = rule(alphabet, anyFigures, p, c)
					t.from, t.prior = stateOf(figures, p), t.prior*unusualChance
					all = append(all, t)
				}
			}
		}
	}
	return all
}

func rule(alphabet code.Alphabet, r register, p place, c class) transition {
	t := transition{from: stateOf(r, p), to: stateOf(r, inLine), class: c, prior: graphicPrior}
	switch {
	case c == idle:
		t.to = t.from
		return t
	case c == lineFeed:
		t.to, t.prior = stateOf(r, lineStart), lineFeedPrior[p]
		return t
	case c == carriageReturn:
		t.to, t.prior = stateOf(r, returned), carriageReturnPrior[p]
		return t
	case c == space:
		t.prior = spacePrior
	case c == blank && alphabet == code.APLink: // it flips between capitals and lower case
	case c == blank && alphabet != code.MTK2:
		t.prior = absentPrior
	case c >= letterShift:
		t.to, t.prior = stateOf(shiftTo[c], inLine), leaveLettersPrior
		if caseOf[r] == code.Figures {
			t.prior = leaveFiguresPrior
		}
		t.redundant = caseOf[shiftTo[c]] == caseOf[r] && p == inLine
	case r == figures && c == noFigure && (alphabet == code.ITA2 || alphabet == code.APLink):
		t.prior = absentPrior
	case r == figures && c != usualFigure:
		t.prior = rarePrior
	}
	if p == returned {
		t.prior *= afterReturn
	}
	return t
}
