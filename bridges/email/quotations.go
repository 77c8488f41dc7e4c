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
	// breaks are the places in words at which a quotation or a signature began.
	breaks []int
	// leastDepth keeps a line such as "> 25 kn" from passing for a quotation of itself.
	leastDepth int
}

// knownTexts returns a mail's own lines and its quoted ones, which a reply quotes one level deeper.
func knownTexts(text, subject, author string) []knownText {
	text, _, _ = strings.Cut(text, mailfile.NotSentOpening)
	own := knownText{words: " ", subject: strings.ToUpper(subject), author: strings.ToUpper(author)}
	quoted := knownText{words: " ", leastDepth: 2}
	for _, l := range splitLines(text) {
		if l.depth > 0 || l.text == gap.text || l.startsSignature() {
			own.breaks = append(own.breaks, len(own.words))
		}
		if l.depth > 0 {
			quoted.words += l.words
		} else if l.text != gap.text && l.text != unverifiedNote {
			own.words += l.words
		}
	}
	return []knownText{own, quoted}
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
	isFooter         bool // a signature or a disclaimer
}

func (q quotation) wordCount() int   { return strings.Count(q.known.words[q.from:q.to], " ") }
func (q quotation) opensText() bool  { return q.from == 1 }
func (q quotation) closesText() bool { return q.to == len(q.known.words) }

func (q quotation) continues(previous quotation) bool {
	return q.known == previous.known && q.from == previous.to
}

// isWhole allows for a mail program that leaves the signature out, and for a footer that came under the history.
func (q quotation) isWhole() bool {
	return q.opensText() && (q.closesText() || slices.Contains(q.known.breaks, q.to))
}

// matchAt returns the run of lines from start on that follows a known text from where their first is found in it.
func matchAt(lines []line, start int, known *knownText) (q quotation, found bool) {
	from := strings.Index(known.words, " "+lines[start].words)
	if from < 0 || lines[start].depth < known.leastDepth {
		return q, false
	}
	q = quotation{known: known, start: start, from: from + 1, to: from + 1}
	for i := start; i < len(lines); i++ {
		if !lines[i].hasWords() {
			continue
		}
		// A line that is wrapped anew may lose some of its marks, but not all.
		isOtherLevel := (lines[i].depth == 0) != (lines[start].depth == 0) || lines[i].depth > lines[start].depth
		if isOtherLevel || !strings.HasPrefix(known.words[q.to:], lines[i].words) {
			break
		}
		q.end, q.to = i+1, q.to+len(lines[i].words)
	}
	return q, true
}

// looksLikeFooter is true of a known signature, and of the long last paragraph of a known mail
// that comes again under a quotation.
func (q quotation) looksLikeFooter(lines []line, previous quotation) bool {
	const disclaimerWords = 15
	first := lines[q.start]
	if first.startsSignature() {
		return q.closesText() && q.wordCount() > 1
	}
	isMail := q.opensText() && q.known.author != ""
	followsAnother := previous.known != nil && !q.continues(previous)
	return followsAnother && !isMail && first.depth == 0 && q.closesText() && q.wordCount() >= disclaimerWords
}

// isSure reports whether a match is a quotation, and not the writer saying the same again.
func (q quotation) isSure(lines []line, previous quotation, isReply bool) bool {
	const fewWords, manyWords = 4, 6 // fewer may match by chance
	first, hasHeading := lines[q.start], q.head < q.start
	switch {
	case q.isFooter || first.startsSignature():
		return q.isFooter
	case first.depth > 0:
		return hasHeading || q.known == previous.known || isReply && (q.wordCount() >= fewWords || q.opensText() && q.closesText())
	case hasHeading:
		return q.opensText()
	case q.isWhole() && q.wordCount() >= manyWords:
		// The heading may be run together, or be in no form that is known.
		// The ship has all its own mail, but another's words may have come again under a new subject.
		isShips := !strings.Contains(q.known.author, "@")
		return isReply && slices.ContainsFunc(lines[previous.end:q.start], func(l line) bool {
			return l.givesSubject(q.known.subject) ||
				q.known.isAddressedIn(l.bare) && (isShips || strings.Contains(l.words, q.known.subject))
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
		for i := 0; i < len(known) && lines[at].hasWords(); i++ {
			q, matches := matchAt(lines, at, &known[i])
			if !matches || q.end <= best.end {
				continue
			}
			q.head = at
			if q.opensText() || lines[at].depth > 0 {
				q.head = headingAbove(lines, previous.end, at, q.known)
			}
			q.isFooter = q.looksLikeFooter(lines, previous)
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
