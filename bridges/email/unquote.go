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
	// The mail that a forward passes on is its point, even if the ship has had the same words before.
	if first := slices.IndexFunc(found, func(q quotation) bool { return !q.isFooter }); first >= 0 && !isReply {
		found = slices.Delete(found, first, first+1)
	}
	if len(found) == 0 {
		return text
	}
	r := reply{lines: lines, kept: slices.Clone(lines[:found[0].head])}
	for i, q := range found {
		following := lines[q.end:]
		if i+1 < len(found) {
			following = lines[q.end:found[i+1].head]
		}
		if r.answered == nil && isReply && !q.isFooter {
			r.answered = q.known
		}
		r.replace(q, following)
		r.previous = q
	}
	own := strings.TrimRight(joinLines(r.kept[:lastWithWords(r.kept, 0, len(r.kept))+1]), " ")
	if isReply || found[len(found)-1].isFooter {
		own = strings.TrimRight(strings.TrimSuffix(own, gap.text), "\n ") // the history under a reply goes unmarked
	}
	if own == "" {
		return text
	}
	return own
}

// A reply is a mail whose quotations are being replaced, in their order.
type reply struct {
	lines, kept []line
	answered    *knownText // the first that it quotes. Any other is history
	previous    quotation
}

// replace keeps what stands for a quotation, and the lines that follow it.
func (r *reply) replace(q quotation, following []line) {
	next := slices.IndexFunc(following, line.hasWords)
	quoted := q.quoted(r.lines)
	isAnswered := q.known == r.answered && !q.isFooter
	switch {
	case !q.isFooter && next >= 0 && r.mayAnswer(following[next:], q) && (isAnswered || !q.isWhole()):
		if len(quoted) > longestQuestion {
			r.markGap()
		}
		r.kept = append(r.kept, quoted[max(0, len(quoted)-longestQuestion):]...)
	case !q.isFooter && r.isPointedAt(q):
		r.kept = append(r.kept, quoted[:min(len(quoted), longestQuestion)]...)
		if len(quoted) > longestQuestion {
			r.markGap()
		}
	case isAnswered && !q.isWhole(): // the writer has chosen this part, or deleted another
		r.kept = append(r.kept, quoted...)
	default:
		r.markGap()
	}
	if next >= 0 {
		r.kept = append(r.kept, following...)
	}
}

func (r *reply) markGap() {
	if last := lastWithWords(r.kept, 0, len(r.kept)); last < 0 || r.kept[last] != gap {
		r.kept = append(r.kept, gap)
	}
}

// mayAnswer reports whether the first words after a quotation may be about its last lines.
func (r *reply) mayAnswer(following []line, q quotation) bool {
	next := following[0]
	isHeading := startsWithFromAndDate(following) && strings.Contains(next.bare, "@")
	return !isHeading && !next.startsSignature() && !rule.MatchString(next.bare) && next.depth < max(r.lines[q.start].depth, 1)
}

// isPointedAt reports whether the writer's words just above a quotation may be about its first lines.
func (r *reply) isPointedAt(q quotation) bool {
	above := lastWithWords(r.lines, r.previous.end, q.head)
	if above < r.previous.end || q.head < q.start || r.lines[above].depth > 0 {
		return false
	}
	leadsUp := strings.HasSuffix(r.lines[above].bare, ":") && !attributionVerb.MatchString(r.lines[above].bare)
	return q.continues(r.previous) || leadsUp && (q.isWhole() || q.known != r.answered)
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
