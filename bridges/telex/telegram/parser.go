package telegram

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// maxPreamble bounds the heading and the address lines.
	maxPreamble = 2000
	// spareEnd leaves room after the longest text for blank lines and the end mark.
	spareEnd = 64
	// The fewest letters that are more than line noise: before a telegram, and on their own.
	leastStray, leastWord = 10, 4
)

type part uint8

const (
	outside  part = iota
	skipping      // the rest of one that was too long
	heading
	addresses
	text
)

// A Parser finds telegrams in a stream of text, however it is cut into pieces. It
// holds no more than one. The zero value is ready.
type Parser struct {
	part      part
	held      []rune // since the start mark, or since the last telegram
	lineStart int    // in held
	textStart int
	word      []rune // the last letters of the word being read
	wordSize  int
	russian   bool
	lineEnds  int
	startLine int

	midLine, returned bool
	found             []Telegram
}

// Feed takes more text, and returns the telegrams that it completes.
func (p *Parser) Feed(piece string) []Telegram {
	for _, r := range piece {
		// CR CR LF, CR LF, LF CR and either alone all end one line.
		switch r = printable(r); {
		case r < 0:
		case r == '\r' && p.midLine:
			p.midLine, p.returned = false, true
			p.take('\n')
		case r == '\r':
		case r == '\n' && p.returned:
			p.returned = false
		default:
			p.midLine, p.returned = r != '\n', false
			p.take(r)
		}
	}
	return p.drain()
}

// Open reports whether a telegram has begun and not ended.
func (p *Parser) Open() bool { return p.part >= heading }

// Flush ends the input, and returns what was left unfinished. With timedOut, it
// is a pause that has ended it (§ 7.2). The parser may then be fed again.
func (p *Parser) Flush(timedOut bool) []Telegram {
	p.endWord()
	switch {
	case p.Open() && timedOut:
		p.finish(faultAt(p.line(), TimedOut, "it stopped before its end: send it again"))
	case p.Open():
		p.finish(faultAt(p.startLine, NoEnd, "this telegram has no end: put NNNN after its text"))
	default:
		p.finishStray(leastWord)
	}
	return p.drain()
}

func (p *Parser) drain() (found []Telegram) {
	found, p.found = p.found, nil
	return found
}

func (p *Parser) line() int { return p.lineEnds + 1 }

func (p *Parser) take(r rune) {
	// In SOONNNNN the mark is the last four, so one that is joined to a word waits for another letter.
	if !inWord(r) || p.wordSize > markLength && r != p.word[markLength-1] && p.endsInCapital(endMark) {
		p.endWord()
	}
	p.hold(r)
	if !inWord(r) {
		return
	}
	if p.word, p.wordSize = append(p.word, r), p.wordSize+1; len(p.word) > markLength {
		p.word = slices.Delete(p.word, 0, 1)
	}
	found := markOf(p.word)
	capitals := found != noMark && p.endsInCapital(found)
	switch alone := p.wordSize == markLength; {
	case found == startMark && (capitals || alone), found == endMark && alone && (capitals || len(p.held)-p.lineStart == markLength), found == cancelMark && capitals:
		p.act(found, markLength)
	}
}

func (p *Parser) endsInCapital(wanted mark) bool {
	return markOf(p.word) == wanted && !slices.ContainsFunc(p.word, unicode.IsLower)
}

// endWord acts on the marks that count only as whole words: "hmmmm" and AQTAU are text.
func (p *Parser) endWord() {
	alone := p.wordSize == len(p.word)
	switch found := markOf(p.word); {
	case found != noMark && (alone || p.endsInCapital(endMark)):
		p.act(found, markLength)
	case alone && isQTA(p.word):
		p.act(cancelMark, len(p.word))
	case alone && p.russian && p.Open() && len(p.held)-p.lineStart == markLength && string(p.word) == "HHHH":
		p.act(endMark, markLength)
	}
	p.word, p.wordSize = p.word[:0], 0
}

func (p *Parser) hold(r rune) {
	if p.part == outside && len(p.held) == 0 && !unicode.IsSpace(r) {
		p.startLine = p.line()
	}
	if p.part != skipping && (p.part != outside || len(p.held) > 0 || !unicode.IsSpace(r)) {
		p.held = append(p.held, r)
	}
	if r == '\n' {
		p.endLine()
	}
	switch {
	case p.part == text && len(p.held)-p.textStart > MaxText+spareEnd:
		p.finish(tooLong(p.line()))
		p.part = skipping
	case (p.part == heading || p.part == addresses) && len(p.held) > maxPreamble:
		p.finish(faultAt(p.line(), TooLong, "the heading and the addresses may have %d characters", maxPreamble))
		p.part = skipping
	case p.part == outside && len(p.held) > MaxText:
		p.finishStray(0)
		p.part = skipping
	}
}

func tooLong(line int) *Fault {
	return faultAt(line, TooLong, "the text may have %d characters: divide it between telegrams", MaxText)
}

func (p *Parser) endLine() {
	line := strings.TrimSpace(string(p.held[min(p.lineStart, len(p.held)):]))
	switch {
	case p.part == heading:
		p.part = addresses
	case p.part == addresses && line != "" && !continues(line):
		p.part, p.textStart = text, len(p.held)
	}
	p.lineEnds, p.lineStart = p.lineEnds+1, len(p.held)
}

// act takes the mark, which is the last length letters, out of what is held.
func (p *Parser) act(found mark, length int) {
	if found == cancelMark && !p.Open() {
		return
	}
	word := string(p.word)
	p.held, p.word, p.wordSize = p.held[:max(0, len(p.held)-length)], p.word[:0], 0
	switch {
	case found == startMark && p.Open():
		p.finish(faultAt(p.line(), NoEnd, "a new telegram starts here, but the one from line %d has no end: put NNNN after its text", p.startLine))
	case found == startMark:
		p.finishStray(leastStray)
	case found == cancelMark:
		p.finish(faultAt(p.line(), Cancelled, "%s cancels a telegram: if it is text, write it another way", word))
	case p.Open():
		p.finish(nil)
	default:
		p.finishStray(2)
	}
	if found == startMark {
		p.part, p.startLine, p.russian = heading, p.line(), strings.ContainsAny(word, "Цц")
	}
}

func (p *Parser) finish(fault *Fault) {
	end := len(p.held)
	if p.part == text {
		end = min(p.textStart, end)
	}
	p.found = append(p.found, read(string(p.held[:end]), string(p.held[end:]), p.startLine, p.line(), fault))
	p.reset()
}

func (p *Parser) finishStray(leastLetters int) {
	stray := strings.TrimSpace(string(p.held))
	advice := "this text is in no telegram: start one with ZCZC and a number of three digits"
	if strings.ContainsRune(stray, utf8.RuneError) {
		advice = "this text is not in the encoding that is set for the line"
	}
	if stray != "" && utf8.RuneCountInString(strings.Join(strings.Fields(stray), "")) >= leastLetters {
		p.found = append(p.found, Telegram{Line: p.startLine, Body: stray, Fault: &Fault{NoStart, p.startLine, advice}})
	}
	p.reset()
}

func (p *Parser) reset() { p.part, p.held, p.lineStart = outside, p.held[:0], 0 }

// Parse reads a whole text.
func Parse(source string) []Telegram {
	var parser Parser
	return append(parser.Feed(source), parser.Flush(false)...)
}
