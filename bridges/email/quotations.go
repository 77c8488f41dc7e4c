package email

import (
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// A knownText is one that a ship has sent or received. Only these are dropped from a mail.
type knownText struct {
	words           string // as a line's, after one space
	subject, author string // in capitals
	// leastDepth keeps a line such as "> 25 kn" from passing for a quotation of itself.
	leastDepth int
}

// knownTexts returns a mail's own lines and its quoted ones, which a reply quotes one level deeper.
func knownTexts(text, subject, author string) []knownText {
	text, _, _ = strings.Cut(text, mailfile.NotSentOpening)
	words := [2]string{" ", " "}
	for _, l := range splitLines(text) {
		words[min(l.depth, 1)] += l.words
	}
	subject, author = strings.ToUpper(subject), strings.ToUpper(author)
	return []knownText{{words[0], subject, author, 0}, {words[1], "", "", 2}}
}

func (k *knownText) isNamedIn(text string) bool {
	return k.author != "" && strings.Contains(strings.ToUpper(text), k.author)
}

// A quotation is lines[start:end], whose words are known.words[from:to]. Its heading starts at head.
type quotation struct {
	known            *knownText
	head, start, end int
	from, to         int
}

func (q quotation) wordCount() int   { return strings.Count(q.known.words[q.from:q.to], " ") }
func (q quotation) opensText() bool  { return q.from == 1 }
func (q quotation) closesText() bool { return q.to == len(q.known.words) }

// matchAt returns the run of lines from start on that follows a known text from where their first is found in it.
func matchAt(lines []line, start int, known *knownText) (q quotation, found bool) {
	from := strings.Index(known.words, " "+lines[start].words)
	if from < 0 || lines[start].depth < known.leastDepth {
		return q, false
	}
	q = quotation{known: known, start: start, from: from + 1, to: from + 1}
	for i := start; i < len(lines); i++ {
		if lines[i].words == "" {
			continue
		}
		if lines[i].depth != lines[start].depth || !strings.HasPrefix(known.words[q.to:], lines[i].words) {
			break
		}
		q.end, q.to = i+1, q.to+len(lines[i].words)
	}
	return q, true
}

// isSure reports whether a match is a quotation, and not the writer saying the same again.
func (q quotation) isSure(lines []line, previous quotation, isReply bool) bool {
	const fewWords, manyWords = 4, 6 // fewer may match by chance
	first, hasHeading := lines[q.start], q.head < q.start
	switch {
	case first.startsSignature():
		return q.closesText() && q.wordCount() > 1
	case first.depth > 0:
		return hasHeading || q.known == previous.known || isReply && (q.wordCount() >= fewWords || q.opensText() && q.closesText())
	case hasHeading:
		return q.opensText()
	}
	// Under Outlook's heading, it goes on after an answer.
	return q.known == previous.known && lines[previous.start].depth == 0 && q.from >= previous.to && q.wordCount() >= manyWords
}

func findQuotations(lines []line, known []knownText, isReply bool) (found []quotation) {
	const mostLines = 5000
	var previous quotation
	for at := 0; at < min(len(lines), mostLines); at++ {
		var best quotation
		for i := 0; i < len(known) && lines[at].words != ""; i++ {
			q, matches := matchAt(lines, at, &known[i])
			if !matches || q.end <= best.end {
				continue
			}
			q.head = at
			if q.opensText() {
				q.head = headingAbove(lines, previous.end, at, q.known)
			}
			if q.isSure(lines, previous, isReply) {
				best = q
			}
		}
		if best.known != nil {
			found, previous, at = append(found, best), best, best.end-1
		}
	}
	return found
}

// withoutQuotations drops what the ship has seen, but for the questions that an answer follows.
func withoutQuotations(text string, known []knownText, isReply bool) string {
	lines := splitLines(text)
	found := findQuotations(lines, known, isReply)
	if len(found) == 0 {
		return text
	}
	kept := slices.Clone(lines[:found[0].head])
	for i, q := range found {
		following := lines[q.end:]
		if i+1 < len(found) {
			following = lines[q.end:found[i+1].head]
		}
		if next := slices.IndexFunc(following, func(l line) bool { return l.words != "" }); next >= 0 {
			kept = slices.Concat(kept, q.reminder(lines, following[next]), following)
		}
	}
	own := strings.TrimRight(joinLines(kept[:lastWithWords(kept, 0, len(kept))+1]), " ")
	if own == "" {
		return text
	}
	return own
}

// reminder returns what stands for a quotation that more words follow.
func (q quotation) reminder(lines []line, next line) []line {
	const longestQuestion = 4 // lines
	gap := line{text: "(...)", words: "(...) "}
	if lines[q.start].startsSignature() || next.startsSignature() || next.depth > lines[q.start].depth || rule.MatchString(next.bare) {
		return []line{gap}
	}
	question := slices.DeleteFunc(slices.Clone(lines[q.start:q.end]), func(l line) bool { return l.words == "" })
	for i := range question {
		question[i].text = "> " + question[i].bare
	}
	if len(question) > longestQuestion {
		return append([]line{gap}, question[len(question)-longestQuestion:]...)
	}
	return question
}
