package code

// A Printer turns signals into text. It starts in the letter case. It prints no
// control character but "\n", so its text is safe on a terminal.
type Printer struct {
	Alphabet Alphabet

	shifted  Case // AnyCase until the first shift
	lower    bool
	midLine  bool
	returned bool // a carriage return ended the line, and its line feed is still to come
}

// SetAlphabet changes the alphabet in mid-text, and leaves a case that the new one lacks.
func (p *Printer) SetAlphabet(alphabet Alphabet) {
	if p.Alphabet = alphabet; alphabet.row(p.Case()) == nil {
		p.shifted, p.lower = Letters, false
	}
}

// Case returns the case that the next combination is read in.
func (p *Printer) Case() Case {
	switch {
	case p.shifted == Figures || p.shifted == Russian:
		return p.shifted
	case p.lower:
		return LowerCase
	}
	return Letters
}

// Print takes one signal and returns its character, if it has one. CR LF, LF CR
// and either alone all print one "\n".
func (p *Printer) Print(s Signal) (rune, bool) {
	switch s {
	case LetterShift:
		p.shifted = Letters
	case FigureShift:
		p.shifted = Figures
	case Blank:
		p.thirdShift()
	case CarriageReturn:
		if p.midLine {
			p.midLine, p.returned = false, true
			return '\n', true
		}
	case LineFeed:
		alreadyEnded := p.returned
		p.midLine, p.returned = false, false
		return '\n', !alreadyEnded
	case Space:
		p.midLine, p.returned = true, false
		return ' ', true
	}
	letter, ok := s.Letter()
	if !ok {
		return 0, false
	}
	p.midLine, p.returned = true, false
	return p.Alphabet.glyph(p.Case(), letter)
}

func (p *Printer) thirdShift() {
	switch {
	case p.Alphabet == MTK2:
		p.shifted = Russian
	case p.Alphabet == APLink && p.shifted != Figures:
		p.lower = !p.lower
	}
}
