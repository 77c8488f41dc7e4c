package code

// A Shifter puts the shift signals between keys. The zero value assumes nothing
// about the receiver's case, so it shifts before the first key.
type Shifter struct {
	current Case // LowerCase is Letters with lower set
	lower   bool
}

// Next returns the next signal on the way to typing k. Call it again with the
// same key until typed is true.
func (s *Shifter) Next(k Key) (signal Signal, typed bool) {
	wanted := k.Case
	if wanted == LowerCase {
		wanted = Letters
	}
	if wanted != AnyCase && wanted != s.current {
		s.current = wanted
		return shiftInto[wanted], false
	}
	if wanted == Letters && s.lower != (k.Case == LowerCase) {
		s.lower = !s.lower
		return Blank, false
	}
	return k.Signal, true
}

// Forget makes the next key repeat its shift.
func (s *Shifter) Forget() { s.current = AnyCase }

var shiftInto = [...]Signal{Letters: LetterShift, Figures: FigureShift, Russian: Blank}
