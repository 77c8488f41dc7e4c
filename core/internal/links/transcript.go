package links

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// longestLine is where a line with no end is cut.
	longestLine = 4096
	// mostRead is how many lines that a hook has read are kept, in case it fails.
	mostRead = 16_000
	// mostLines is how many may be held in all, which is days of sending. The link is then ended.
	mostLines = 2 * mostRead
)

type line struct {
	text      string
	wholeTurn bool // an empty line that stands for a turn with no text
	turnOver  bool // no line: the far end has handed over
	read      bool
}

// A transcript is what the far end has sent, and how much of it a hook has read.
type transcript struct {
	passed   []line // read, or passed over by a question. Kept in case the hook fails
	unread   []line
	partial  []rune
	cutShort bool // the last line ended at a mark, so a line end next is still its own
	inTurn   bool // there has been text in this turn
	turnsEnd int
	size     int // characters since the last take
}

func (t *transcript) add(character rune) {
	ownLineEnd := t.cutShort && character == '\n'
	if t.cutShort = false; ownLineEnd {
		return
	}
	if t.inTurn, t.size = true, t.size+1; character != '\n' {
		t.partial = append(t.partial, character)
	}
	if character == '\n' || len(t.partial) == longestLine {
		t.unread, t.partial = append(t.unread, line{text: string(t.partial)}), nil
	}
}

// endTurn closes the last line. A turn that we gave, and that came back empty, is a line too.
func (t *transcript) endTurn(given bool) {
	if len(t.partial) > 0 || given && !t.inTurn {
		t.unread, t.partial = append(t.unread, line{text: string(t.partial), wholeTurn: !t.inTurn}), nil
	}
	t.inTurn, t.cutShort = false, false
	t.turnsEnd++
}

// next also ends a line after any of the marks. Unless the far end has paused, it waits to see if more of a mark is coming.
func (t *transcript) next(marks []string, paused bool) (next line, ok bool) {
	if len(t.unread) == 0 {
		head, rest, cut := cutAfter(string(t.partial), marks)
		if !cut || rest == "" && !paused && mayRunOn(head, marks) {
			return next, false
		}
		next, t.partial, t.cutShort = line{text: head}, []rune(rest), rest == ""
	} else if head, rest, _ := cutAfter(t.unread[0].text, marks); strings.TrimSpace(rest) != "" {
		next, t.unread[0].text = line{text: head}, rest
	} else {
		next, t.unread = t.unread[0], t.unread[1:]
	}
	if next.read = true; len(t.passed) < mostRead {
		t.passed = append(t.passed, next)
	}
	return next, true
}

func cutAfter(text string, marks []string) (head, rest string, cut bool) {
	end := len(text)
	for _, mark := range marks {
		if i := strings.Index(text, mark); i >= 0 && mark != "" && i+len(mark) <= end {
			end, cut = i+len(mark), true
		}
	}
	for mayRunOn(text[:end], marks) {
		last, size := utf8.DecodeLastRuneInString(text[:end])
		if !strings.HasPrefix(text[end:], string(last)) {
			break
		}
		end += size
	}
	return text[:end], text[end:], cut
}

// mayRunOn reports whether a text ends in a mark of one repeated letter that is joined to a word.
// The word may end in that letter too: in 5012NNNNN the mark is the last four.
func mayRunOn(text string, marks []string) bool {
	letter, _ := utf8.DecodeLastRuneInString(text)
	before, _ := utf8.DecodeLastRuneInString(strings.TrimRight(text, string(letter)))
	if !unicode.IsLetter(letter) || !unicode.IsLetter(before) && !unicode.IsDigit(before) {
		return false
	}
	return slices.ContainsFunc(marks, func(mark string) bool {
		return utf8.RuneCountInString(mark) > 1 && strings.Trim(mark, string(letter)) == "" && strings.HasSuffix(text, mark)
	})
}

func (t *transcript) setAside() {
	if t.passed = append(t.passed, t.unread...); len(t.partial) > 0 {
		t.passed = append(t.passed, line{text: string(t.partial)})
	}
	t.unread, t.partial = nil, nil
}

// unreadAll makes take return what a hook has read, too.
func (t *transcript) unreadAll() {
	for i := range t.passed {
		t.passed[i].read = false
	}
}

// take returns all that no hook has read.
func (t *transcript) take() string {
	t.setAside()
	var text strings.Builder
	for _, kept := range slices.DeleteFunc(t.passed, func(l line) bool { return l.read }) {
		text.WriteString(kept.text + "\n")
	}
	t.passed, t.size = nil, 0
	return strings.TrimSpace(text.String())
}
