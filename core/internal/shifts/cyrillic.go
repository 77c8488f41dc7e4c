package shifts

// Recognition of MTK-2, in which combination 32 shifts to Cyrillic. A Latin sender's stray blank leaves the case as it
// was, so the two differ in what follows: a Russian word after figures is nonsense as figures, and the next shift is to
// the case that a Latin printer is already in. Each such sign adds its weight, which is about ln of how much likelier
// it is from a Russian sender. What Latin text can show too is bounded for each blank,
// so that one stray blank never weighs enough.

import "github.com/sitorgate/sitorgate/core/code"

const (
	// recognised is the weight at which the text is taken to be MTK-2.
	recognised = 5
	// mostFromOneBlank bounds the signs that Latin text can show too, from one blank to the next.
	mostFromOneBlank = 4.5

	blankAfterFigures = 2   // straight before a letter's combination
	blankBeforeWord   = 1   // the same, after a space or a line end in the letter case
	openingBlank      = 5   // the first shift after phasing, where a Latin sender puts LTRS or FIGS
	figureAsLetter    = 2.5 // Э Ш Щ or Ю: one of FGHJ in the figure case, with a blank straight after
	absentAsFigure    = 2.5 // after a blank in the figure case; 7 % of Russian letters have no figure
	rareAsFigure      = 0.6 // the same; 18 % have a rare one
	redundantShift    = 2.5 // that ends a blank's run in mid-line
	latinAfterFigures = -1  // LTRS, where Russian text would have a blank
	forgetting        = 0.005

	// sureSignal is the probability that a signal needs in order to count. A blank needs more, since LTRS can turn into one.
	sureSignal, sureBlank = 0.9, 0.995
	// longestDoubt is how many signals, or 12 s, a text is held back after a blank, for the evidence to come.
	longestDoubt = 85
	// MostHeld bounds the wait when one blank follows another.
	MostHeld = 2 * longestDoubt
	// transmissionGap is the unreadable signals in a row after which the next sender is taken to be another.
	transmissionGap = 70
)

// AmbiguousConfidence is that of a figure which could be a Cyrillic letter. It prints, as doubtful.
const AmbiguousConfidence = 0.88

// A Recogniser watches a stream of signals for MTK-2. The zero value is ready.
type Recogniser struct {
	weight float64
	found  bool

	latinCase  code.Case // as a Latin printer would have it; AnyCase until a shift
	afterBlank bool      // no other shift has come since one
	allowance  float64   // what is left of mostFromOneBlank
	pending    float64   // what the last blank weighs if a letter's combination follows it
	habitual   bool      // this sender repeats its shifts with no blank between
	previous   class
	doubt      int // signals for which the text is still held
	opening    bool
	phasing    int // signals in a row
	alphas     int
	unreadable int
}

// Found reports whether the present transmission is in MTK-2.
func (r *Recogniser) Found() bool { return r.found }

// InDoubt reports whether the latest signals should wait for more evidence.
func (r *Recogniser) InDoubt() bool { return r.doubt > 0 && !r.found }

// Ambiguous reports whether the last signal may be a figure in ITA2, but a letter in MTK-2.
func (r *Recogniser) Ambiguous() bool {
	return !r.found && r.afterBlank && r.latinCase != code.Letters && r.previous <= noFigure
}

// Push takes the likeliest signal and its probability, which must be zero where there is only noise.
func (r *Recogniser) Push(signal code.Signal, probability float64) {
	r.doubt = max(r.doubt-1, 0)
	r.weight = max(r.weight-forgetting, 0)
	if probability < sureSignal {
		r.pending = 0
		r.unreadable++
		if r.unreadable == transmissionGap {
			*r = Recogniser{}
		}
		return
	}
	r.unreadable = 0
	c := classOf[signal.Index()]
	if c == idle {
		r.pushIdle(signal)
		return
	}
	r.phasing, r.alphas = 0, 0
	switch {
	case c <= noFigure:
		r.pushGraphic(c)
	case c == blank && probability > sureBlank:
		r.pushBlank()
	case c == letterShift || c == figureShift:
		r.pushShift(caseOf[shiftTo[c]])
	}
	if c != blank {
		r.pending = 0
	}
	r.previous = c
	r.found = r.found || r.weight >= recognised
}

func (r *Recogniser) pushIdle(signal code.Signal) {
	const endOfTransmission = 3 // α in the DX position (§ 4.6.7)
	r.phasing++
	if signal == code.Alpha {
		r.alphas++
	}
	if r.alphas == endOfTransmission {
		*r = Recogniser{}
	}
	if r.phasing >= newTextIdle {
		r.latinCase, r.afterBlank, r.pending, r.doubt, r.opening = code.AnyCase, false, 0, 0, true
	}
}

func (r *Recogniser) pushBlank() {
	switch {
	case r.opening:
		r.pending = openingBlank
	case r.latinCase == code.Figures && !r.afterBlank && r.previous == noFigure:
		r.pending = blankAfterFigures + figureAsLetter
	case r.latinCase == code.Figures && !r.afterBlank:
		r.pending = blankAfterFigures
	case r.previous == space || r.previous == lineFeed:
		r.pending = blankBeforeWord
	}
	// A row of blanks counts as one.
	if r.previous != blank {
		r.allowance = mostFromOneBlank
	}
	r.afterBlank, r.doubt = true, longestDoubt
}

func (r *Recogniser) addBounded(weight float64) {
	weight = min(weight, r.allowance)
	r.weight += weight
	r.allowance -= weight
}

func (r *Recogniser) pushGraphic(c class) {
	r.weight += r.pending
	if r.pending <= blankAfterFigures {
		r.allowance -= r.pending
	}
	r.opening = false
	if r.latinCase == code.Figures && c == noFigure { // it may be Э, Ш, Щ or Ю, which come before any blank
		r.doubt = longestDoubt
	}
	switch {
	case !r.afterBlank || r.latinCase != code.Figures:
	case c == noFigure:
		r.weight += absentAsFigure
	case c == rareFigure:
		r.addBounded(rareAsFigure)
	}
}

func (r *Recogniser) pushShift(to code.Case) {
	atLineStart := r.previous == lineFeed || r.previous == carriageReturn
	redundant := to == r.latinCase && !atLineStart && r.previous < letterShift
	switch {
	case redundant && !r.afterBlank:
		r.habitual = true
	case redundant && !r.habitual:
		r.addBounded(redundantShift)
	case to == code.Letters && r.latinCase == code.Figures && !r.afterBlank:
		r.weight = max(r.weight+latinAfterFigures, 0)
	}
	r.latinCase, r.afterBlank, r.opening = to, false, false
}
