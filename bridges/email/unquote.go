package email

import (
	"slices"
	"strings"
)

// gap stands for known lines that are left out.
var gap = line{text: "(...)", words: "(...) "}

// longestQuestion is how many lines of a quotation are kept beside an answer.
const longestQuestion = 4

// withoutQuotations drops what the ship has seen, but for what the writer's own words need.
func withoutQuotations(text string, known []knownText, isReply bool) string {
	lines := splitLines(text)
	found := findQuotations(lines, known, isReply)
	if len(found) == 0 {
		return text
	}
	kept := slices.Clone(lines[:found[0].head])
	var previous quotation
	for i, q := range found {
		following := lines[q.end:]
		if i+1 < len(found) {
			following = lines[q.end:found[i+1].head]
		}
		if next := slices.IndexFunc(following, line.hasWords); next >= 0 {
			kept = append(append(kept, q.beforeWords(lines, following[next])...), following...)
		} else {
			kept = append(kept, q.afterWords(lines, previous)...)
		}
		previous = q
	}
	own := strings.TrimRight(joinLines(kept[:lastWithWords(kept, 0, len(kept))+1]), " ")
	if own == "" {
		return text
	}
	return own
}

// beforeWords returns what stands for a quotation that more words follow: its end, if they may answer that.
func (q quotation) beforeWords(lines []line, next line) []line {
	if lines[q.start].startsSignature() || next.startsSignature() || next.depth > lines[q.start].depth || rule.MatchString(next.bare) {
		if q.isSelection(lines) {
			return q.quoted(lines)
		}
		return []line{gap}
	}
	question := q.quoted(lines)
	if len(question) > longestQuestion {
		return append([]line{gap}, question[len(question)-longestQuestion:]...)
	}
	return question
}

// afterWords returns what stands for a quotation that only another follows, or nothing does. The words above may be about it.
func (q quotation) afterWords(lines []line, previous quotation) []line {
	above := lastWithWords(lines, previous.end, q.head)
	underWords := above >= previous.end
	leadsUp := underWords && q.head == q.start && strings.HasSuffix(lines[above].bare, ":") && !attributionVerb.MatchString(lines[above].bare)
	quoted := q.quoted(lines)
	switch {
	case lines[q.start].startsSignature():
		return nil
	case leadsUp && q.isWhole(), underWords && q.known == previous.known && q.from == previous.to:
		if len(quoted) > longestQuestion {
			return append(quoted[:longestQuestion], gap)
		}
		return quoted
	case q.isSelection(lines):
		return quoted
	case underWords && q.head == q.start && lines[q.start].depth == 0:
		return []line{gap} // under a heading that has stayed
	}
	return nil
}

// isSelection reports whether the writer has chosen a part of a text, or deleted one. Which part it is has a meaning.
func (q quotation) isSelection(lines []line) bool {
	return !q.isWhole() && lines[q.start].depth <= 1 && !lines[q.start].startsSignature()
}

func (q quotation) quoted(lines []line) (quoted []line) {
	for _, l := range lines[q.start:q.end] {
		if l.hasWords() {
			l.text = "> " + l.bare
			quoted = append(quoted, l)
		}
	}
	return quoted
}
