package email

import (
	"regexp"
	"strings"
	"unicode"
)

// A line is one of a mail's.
type line struct {
	text  string
	depth int    // of quotation
	bare  string // without the marks of that
	words string // as they are compared: in capitals, each followed by one space
}

var (
	quoteMarks = regexp.MustCompile(`^[ \t]*(?:>[ \t]*)+`)
	comparison = regexp.MustCompile(`^[ \t]*>[\d=]`) // as in ">25 kn"
	quotedItem = regexp.MustCompile(`^[ \t]*>\d+[.)] `)
	// Mail programs add these to the text that they quote.
	decoration = regexp.MustCompile(`(?i)<(?:mailto:|https?://)[^>]*>|\(link (?:to|cut by) [^)]*\)|\x{200b}`)
)

// invisible are marks that Outlook for Mac puts before a quotation, and Windows Mail into its date.
var invisible = strings.NewReplacer("\ufeff", "", "\u200e", "")

func splitLines(text string) (lines []line) {
	for text := range strings.SplitSeq(invisible.Replace(text), "\n") {
		marks := ""
		if !comparison.MatchString(text) || quotedItem.MatchString(text) {
			marks = quoteMarks.FindString(text)
		}
		l := line{text: text, depth: strings.Count(marks, ">"), bare: strings.TrimSpace(text[len(marks):])}
		plain := decoration.ReplaceAllString(l.bare, "")
		if strings.TrimSpace(plain) == "" && strings.ContainsFunc(l.bare, unicode.IsLetter) {
			plain = l.bare // a link by itself is the writer's
		}
		if words := strings.Fields(strings.ToUpper(plain)); len(words) > 0 {
			l.words = strings.Join(words, " ") + " "
		}
		lines = append(lines, l)
	}
	return lines
}

func joinLines(lines []line) string {
	texts := make([]string, len(lines))
	for i, l := range lines {
		texts[i] = l.text
	}
	return strings.Join(texts, "\n")
}

func (l line) startsSignature() bool { return l.bare == "--" }

func (l line) hasWords() bool { return l.words != "" }
