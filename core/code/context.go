package code

import (
	"slices"
	"strings"
	"unicode"
)

// greekSymbols are what a Greek letter means when it stands outside a Greek word.
var greekSymbols = map[rune]string{
	'μ': "u", 'Ω': "(OHM)", 'Δ': "(DELTA)", 'δ': "(DELTA)", 'φ': "(PHI)", 'λ': "(LAMBDA)", 'π': "(PI)",
	'α': "(ALPHA)", 'β': "(BETA)", 'γ': "(GAMMA)", 'θ': "(THETA)", 'σ': "(SIGMA)", 'Σ': "(SIGMA)", 'ρ': "(RHO)",
}

const superscripts, superscriptValues = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+"

// shortestRule is how many underscores or stars make a line to write on, or a rule.
const shortestRule = 4

// spellInContext covers the characters whose usual spelling would say something else beside
// their neighbours. It spells the count characters from text[at] on, or returns a count of 0.
func (a Alphabet) spellInContext(text []rune, at int) (spelling string, count int) {
	if len(text) == 1 {
		return "", 0 // it may be one key of a word that is being typed
	}
	r, before, after := text[at], runeAt(text, at-1), runeAt(text, at+1)
	switch {
	case strings.ContainsRune(`"”″`, r) && !a.has('"') && (unicode.IsNumber(before) || r == '″'):
		return "''", 1 // inches or seconds, not feet or minutes
	case strings.ContainsRune(`"“`, r) && !a.has('"') && !unicode.IsLetter(before) && closesAfterDigit(text[at+1:]):
		return "''", 1 // to match, so that the closing one does not read as inches
	case r == '!' && after == '=':
		return "(NOT =)", 2
	case r == ';' && unicode.Is(unicode.Greek, before) && unicode.Is(unicode.Greek, runeAt(text, at-2)):
		return "?", 1 // the Greek question mark
	case r == '|' && before == ' ' && after == ' ':
		return "//", 1 // between columns, not a fraction
	case r == ';' && unicode.IsDigit(before) && unicode.IsDigit(after):
		return ", ", 1 // not a decimal comma
	case r == '|' && (unicode.IsDigit(before) || unicode.IsDigit(after)):
		return "(BAR)", 1 // not a fraction
	case r == '·' && unicode.IsDigit(after):
		return "(DOT)", 1
	case r == '•' && (unicode.IsDigit(after) || after == ' ' && unicode.IsDigit(runeAt(text, at+2))):
		return "(BULLET)", 1 // not a minus
	case unicode.ToUpper(r) == 'Ч' && a == MTK2 && !insideWord(text, at):
		return "CH", 1 // its combination is that of 4
	case greekSymbols[r] != "" && !unicode.Is(unicode.Greek, before) && !unicode.Is(unicode.Greek, after):
		return greekSymbols[r], 1
	case strings.ContainsRune(superscripts, r):
		return spellSuperscript(text[at:], before)
	case strings.ContainsRune("_*#~", r):
		return spellRule(text[at:], before)
	}
	return "", 0
}

// runeAt is a line end beyond the text.
func runeAt(text []rune, at int) rune {
	if at < 0 || at >= len(text) {
		return '\n'
	}
	return text[at]
}

// insideWord is false beside a digit, and at the start of two letters, which may be a code such as 4П.
func insideWord(text []rune, at int) bool {
	before, after := runeAt(text, at-1), runeAt(text, at+1)
	startsWord := unicode.IsLetter(after) && unicode.IsLetter(runeAt(text, at+2))
	return (unicode.IsLetter(before) || startsWord) && !unicode.IsDigit(before) && !unicode.IsDigit(after)
}

// spellSuperscript keeps 10⁻³ from reading as 10 less 3.
func spellSuperscript(text []rune, base rune) (spelling string, count int) {
	var values []byte
	for _, r := range text {
		before, _, found := strings.Cut(superscripts, string(r))
		if !found {
			break
		}
		values = append(values, superscriptValues[len([]rune(before))])
	}
	if unicode.IsDigit(base) {
		return "(POWER " + string(values) + ")", len(values)
	}
	return setApartNumber(string(values)), len(values)
}

// closesAfterDigit reports whether the next quotation mark on a line follows a digit.
func closesAfterDigit(text []rune) bool {
	end := slices.IndexFunc(text, func(r rune) bool { return strings.ContainsRune("\"“”\n", r) })
	return end > 0 && text[end] != '\n' && !unicode.IsSpace(text[0]) && unicode.IsNumber(text[end-1])
}

// spellRule saves spelling out each sign of a long row. A few stars or hashes within a line hide a value, and are no rule.
func spellRule(text []rune, before rune) (spelling string, count int) {
	for count < len(text) && text[count] == text[0] {
		count++
	}
	if count < shortestRule || count < 2*shortestRule && text[0] != '_' && before != '\n' {
		return "", 0
	}
	return "---", count
}
