package mailfile

import (
	"strings"
	"unicode"
)

// A symbolFont draws other signs in the places of letters. Word and Outlook write the letter, and name the font.
type symbolFont struct{ letters, signs string }

var (
	symbol = symbolFont{
		"abgdeqlmprstfwDSW£³¹»´¸·®¬¢²°±0123456789.,+-=<>()[]/%:!?",
		"αβγδεθλμπρστφωΔΣΩ≤≥≠≈×÷•→←′″°±0123456789.,+-=<>()[]/%:!?",
	}
	wingdings = symbolFont{"JKLþýxoq¨üûàèßç§lØv", "🙂😐🙁☑☒☒☐☐☐✓✗→→←←••••"}
	// otherDingbats have no sign that is known here.
	otherDingbats = symbolFont{}
)

// fontNamed takes a list of families, and returns nil if the first is one for text.
func fontNamed(families string) *symbolFont {
	first, _, _ := strings.Cut(strings.ToLower(families), ",")
	switch first = strings.Trim(first, ` "'`); {
	case first == "symbol":
		return &symbol
	case first == "wingdings":
		return &wingdings
	case strings.HasPrefix(first, "wingdings") || first == "webdings":
		return &otherDingbats
	}
	return nil
}

func (f *symbolFont) read(text string) string {
	const privateUse = 0xf000 // where Windows also keeps such a font's 256 places
	var read strings.Builder
	for _, r := range text {
		if r&^0xff == privateUse {
			r -= privateUse
		}
		before, _, known := strings.Cut(f.letters, string(r))
		switch {
		case unicode.IsSpace(r) || r > unicode.MaxLatin1:
			read.WriteRune(r)
		case known:
			read.WriteRune([]rune(f.signs)[len([]rune(before))])
		default:
			read.WriteString("(symbol)")
		}
	}
	return read.String()
}
