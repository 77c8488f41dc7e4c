package telegram

import (
	"strings"
	"unicode"
)

// A mark is a combination that the switch acts on (§ 2.6.1).
type mark uint8

const (
	noMark mark = iota
	startMark
	endMark
	cancelMark
)

const markLength = 4

// markOf names four letters of either case. Look-alikes count, but HHHH does not:
// only its place can show that it is no text.
func markOf(letters []rune) mark {
	if len(letters) != markLength || !mayEndMark(letters[markLength-1]) || !mayEndMark(letters[1]) {
		return noMark
	}
	word := strings.ToUpper(string(letters))
	latin, _ := asLatin(word)
	russian, _ := asRussian(word)
	switch {
	case latin == "ZCZC" || strings.ReplaceAll(russian, "3", "З") == "ЗЦЗЦ":
		return startMark
	case word == "NNNN" || russian == "НННН" && word != "HHHH":
		return endMark
	case latin == "MMMM" || latin == "KKKK":
		return cancelMark
	}
	return noMark
}

func mayEndMark(r rune) bool { return strings.ContainsRune("CСЦNНHMМKК", unicode.ToUpper(r)) }

func isQTA(word []rune) bool {
	if len(word) != 3 || unicode.ToUpper(word[0]) != 'Q' {
		return false
	}
	latin, _ := asLatin(strings.ToUpper(string(word)))
	return latin == "QTA"
}

func inWord(r rune) bool { return unicode.IsLetter(r) || isDigit(r) }

// printable drops what could act on a terminal, and makes every space a plain one.
func printable(r rune) rune {
	switch {
	case r == '\n' || r == '\r':
		return r
	case unicode.IsSpace(r):
		return ' '
	case unicode.IsControl(r) || unicode.Is(unicode.Cf, r):
		return -1
	}
	return r
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Defuse makes any text fit to stand in a telegram: a space breaks each combination that would
// start, end or cancel one, and control characters go.
func Defuse(text string) string {
	var safe []rune
	wordStart := 0
	endWord := func() {
		if word := safe[wordStart:]; isQTA(word) || strings.EqualFold(string(word), "HHHH") {
			safe = append(safe[:len(safe)-1], ' ', safe[len(safe)-1])
		}
	}
	for _, r := range strings.Map(printable, lineEnds.Replace(text)) {
		if !inWord(r) {
			endWord()
			wordStart = len(safe) + 1
		}
		safe = append(safe, r)
		if len(safe)-wordStart >= markLength && markOf(safe[len(safe)-markLength:]) != noMark {
			safe, wordStart = append(safe[:len(safe)-1], ' ', r), len(safe)
		}
	}
	endWord()
	return string(safe)
}
