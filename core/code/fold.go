package code

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Folded is text as an alphabet can carry it.
type Folded struct {
	Text    string
	Changes []Change // one for each distinct character, changes of letter case aside
}

// A Change records a character that has no code.
type Change struct {
	From rune
	To   string // what stands in its place
	Lost bool   // nothing like it exists, and To is only a placeholder
}

// String says what became of the character.
func (c Change) String() string {
	if c.Lost {
		return fmt.Sprintf("%q cannot be sent", c.From)
	}
	return fmt.Sprintf("%q sent as %q", c.From, c.To)
}

// placeholder keeps the place of a lost character. A bare "?" would turn a
// statement into a question, and after "+" would hand the link over.
const placeholder = "(?)"

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n", "\f", "\n")

// Fold rewrites text in the characters that the alphabet has.
func (a Alphabet) Fold(text string) Folded {
	var out strings.Builder
	var changes []Change
	seen := map[rune]bool{}
	runes := []rune(norm.NFC.String(lineEnds.Replace(text)))
	for at := 0; at < len(runes); {
		r := runes[at]
		to, count, ok := a.foldNext(runes, at)
		at += count
		if !ok {
			to = placeholder
		}
		out.WriteString(to)
		unremarkable := strings.EqualFold(to, string(r)) || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)
		if !unremarkable && !seen[r] {
			seen[r] = true
			changes = append(changes, Change{From: r, To: to, Lost: !ok})
		}
	}
	return Folded{Text: out.String(), Changes: changes}
}

// Keys folds text and returns the keys that type it. A line ends in CR LF.
func (a Alphabet) Keys(text string) ([]Key, []Change) {
	folded := a.Fold(text)
	keys := make([]Key, 0, len(folded.Text))
	for _, r := range folded.Text {
		if key, ok := a.Key(r); ok {
			keys = append(keys, key)
		} else {
			keys = append(keys, Key{AnyCase, CarriageReturn}, Key{AnyCase, LineFeed})
		}
	}
	return keys, folded.Changes
}

// foldNext folds the count characters from text[at] on.
func (a Alphabet) foldNext(text []rune, at int) (to string, count int, ok bool) {
	spelling := ""
	if !a.has(text[at]) {
		spelling, count = a.spellInContext(text, at)
	}
	if count == 0 {
		spelling, count = string(text[at]), 1
	}
	to, ok = a.foldAll(spelling)
	return to, count, ok
}

// The combining strokes that strike a character out. Unicode makes ≠ of = and the last.
const firstStroke, negation = '\u0335', '\u0338'

func (a Alphabet) foldRune(r rune) (string, bool) {
	upper := unicode.ToUpper(r)
	switch {
	case r == '\n' || a.has(r):
		return string(r), true
	case a.has(upper):
		return string(upper), true
	case unicode.IsSpace(r):
		return " ", true
	case r >= firstStroke && r <= negation:
		return a.foldAll("(STRUCK)")
	case unicode.IsDigit(r) && r > unicode.MaxASCII:
		return a.foldRune(asciiDigit(r))
	case r == 'µ': // the micro sign, whose capital is the Greek M
		return a.foldRune('u')
	case unicode.In(r, unicode.Cf, unicode.Mn):
		return "", true
	}
	if spelling, ok := a.spelling(upper); ok {
		if unicode.IsLower(r) {
			spelling = strings.ToLower(spelling)
		}
		return a.foldAll(spelling)
	}
	if parts := norm.NFKD.String(string(r)); parts != string(r) {
		if sign, negated := strings.CutSuffix(parts, string(negation)); negated {
			parts = "(NOT " + sign + ")"
		} else if unicode.Is(unicode.No, r) {
			parts = setApartNumber(parts)
		}
		return a.foldAll(parts)
	}
	return "", false
}

// asciiDigit rests on Unicode's rule that decimal digits come in runs from 0 to 9.
func asciiDigit(digit rune) rune {
	zero := digit
	for unicode.IsDigit(zero - 1) {
		zero--
	}
	return '0' + (digit-zero)%10
}

// setApartNumber keeps 1½ from reading as 11/2, and 10² as 102.
func setApartNumber(digits string) string { return "(" + digits + ")" }

func (a Alphabet) foldAll(text string) (string, bool) {
	var out strings.Builder
	for _, r := range text {
		to, ok := a.foldRune(r)
		if !ok {
			return "", false
		}
		out.WriteString(to)
	}
	return out.String(), true
}

func (a Alphabet) has(r rune) bool {
	_, ok := a.Key(r)
	return ok
}

func (a Alphabet) spelling(upper rune) (string, bool) {
	if spelling, ok := mtk2Spellings[upper]; ok && a == MTK2 {
		return spelling, true
	}
	if spelling, ok := spellings[upper]; ok {
		return spelling, true
	}
	if unicode.Is(unicode.Pd, upper) {
		return "-", true
	}
	if slices.Contains([]rune("“”„‟«»″"), upper) {
		return `"`, true
	}
	return "", false
}
