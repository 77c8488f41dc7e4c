package code

import (
	"fmt"
	"slices"
	"strings"
)

// An Alphabet gives the combinations their characters.
type Alphabet uint8

// The alphabets. They differ in the figure case and in what combination 32 does.
const (
	ITA2   Alphabet = iota // M.625 Table 1
	US                     // the figures of American teleprinters
	MTK2                   // combination 32 shifts to Cyrillic
	APLink                 // ITA2, where combination 32 flips between upper and lower case
)

var alphabetNames = []string{"ita2", "us", "mtk2", "aplink"}

// ParseAlphabet reads an alphabet's name.
func ParseAlphabet(name string) (Alphabet, error) {
	i := slices.Index(alphabetNames, strings.ReplaceAll(strings.ToLower(name), "-", ""))
	if i < 0 {
		return ITA2, fmt.Errorf("%q is not an alphabet: use ita2, us, mtk2 or aplink", name)
	}
	return Alphabet(i), nil
}

// String returns the name that ParseAlphabet reads.
func (a Alphabet) String() string { return alphabetNames[a] }

// A Case is the shift state that a combination is read in.
type Case uint8

// The cases.
const (
	AnyCase Case = iota // space and the line ends read the same in all of them
	Letters
	Figures
	Russian
	LowerCase
)

// A Key is one character as a teleprinter types it: a combination and its case.
type Key struct {
	Case   Case
	Signal Signal
}

// The keys that mode A acts on, whatever the alphabet prints for them.
var (
	KeyPlus      = Key{Figures, Letter('Z')}
	KeyQuestion  = Key{Figures, Letter('B')}
	KeyWhoAreYou = Key{Figures, Letter('D')}
)

// noGlyph marks a combination that prints nothing: WRU and the bell.
const noGlyph = '_'

// Each row lists combinations 1 to 26.
var (
	latinRow       = []rune("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	lowerRow       = []rune("abcdefghijklmnopqrstuvwxyz")
	russianRow     = []rune("АБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬЫЗ")
	ita2FiguresRow = []rune("-?:_3___8_().,9014'57=2/6+")
	usFiguresRow   = []rune("-?:$3!&#8'().,9014_57;2/6\"")
	mtk2FiguresRow = []rune("-?:_3ЭШЩ8Ю().,9014'57=2/6+")
)

// row returns the characters of a case, or nil if the alphabet lacks that case.
func (a Alphabet) row(c Case) []rune {
	switch {
	case c == Letters:
		return latinRow
	case c == Figures && a == US:
		return usFiguresRow
	case c == Figures && a == MTK2:
		return mtk2FiguresRow
	case c == Figures:
		return ita2FiguresRow
	case c == Russian && a == MTK2:
		return russianRow
	case c == LowerCase && a == APLink:
		return lowerRow
	}
	return nil
}

// Key returns the key that types r, without any folding.
func (a Alphabet) Key(r rune) (Key, bool) {
	if r == ' ' {
		return Key{AnyCase, Space}, true
	}
	if r == noGlyph {
		return Key{}, false
	}
	for c := Letters; c <= LowerCase; c++ {
		if i := slices.Index(a.row(c), r); i >= 0 {
			return Key{c, letters[i]}, true
		}
	}
	return Key{}, false
}

// glyph returns what the combination of a Latin letter prints in case c.
func (a Alphabet) glyph(c Case, letter byte) (rune, bool) {
	r := a.row(c)[letter-'A']
	// Table 1 leaves these three unassigned. Those who send them mean the US signs.
	if r == noGlyph && letter >= 'F' && letter <= 'H' {
		r = usFiguresRow[letter-'A']
	}
	return r, r != noGlyph
}
