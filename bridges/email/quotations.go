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
		if l.text != gap.text && l.text != unverifiedNote {
			words[min(l.depth, 1)] += l.words
		}
	}
	subject, author = strings.ToUpper(subject), strings.ToUpper(author)
	return []knownText{{words[0], subject, author, 0}, {words[1], "", "", 2}}
}

func (k *knownText) isNamedIn(text string) bool {
	return k.author != "" && strings.Contains(strings.ToUpper(text), k.author)
}

// isAddressedIn reports whether a text has the author's address. A ship's has its call sign before the @, or as the name.
func (k *knownText) isAddressedIn(text string) bool {
	text = strings.ToUpper(text)
	if strings.Contains(k.author, "@") {
		return strings.Contains(text, k.author)
	}
	return k.author != "" && (strings.Contains(text, k.author+"@") || strings.Contains(strings.ReplaceAll(text, `"`, ""), k.author+" <"))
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

// isWhole allows for a mail program that leaves the signature out.
func (q quotation) isWhole() bool {
	return q.opensText() && (q.closesText() || strings.HasPrefix(q.known.words[q.to:], "-- "))
}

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
	case q.isWhole() && q.wordCount() >= manyWords:
		// A mail filter may have put a warning under the heading, or the heading may be run together.
		return isReply && slices.ContainsFunc(lines[previous.end:q.start], func(l line) bool {
			return l.givesSubject(q.known.subject) || q.known.isAddressedIn(l.bare)
		})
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
			if q.opensText() || lines[at].depth > 0 {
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
