package station

import (
	"strings"

	"github.com/sitorgate/sitorgate/core/navtex"
)

// longestLine is where a line with no end is cut.
const longestLine = 4096

type line struct {
	text      string
	wholeTurn bool // an empty line that stands for a turn with no text
}

// A transcript is what the far end has sent, and how much of it a hook has read.
type transcript struct {
	read     strings.Builder // kept in case the hook fails
	aside    strings.Builder // passed over by a question
	unread   []line
	partial  []rune
	inTurn   bool // there has been text in this turn
	turnsEnd int
	size     int // bytes that take would return
}

func (t *transcript) add(character rune) {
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
		t.unread, t.partial = append(t.unread, line{string(t.partial), !t.inTurn}), nil
	}
	t.inTurn = false
	t.turnsEnd++
}

func (t *transcript) next() (next line, ok bool) {
	if len(t.unread) == 0 {
		return next, false
	}
	next, t.unread = t.unread[0], t.unread[1:]
	if t.read.Len() < navtex.MaxLength {
		t.read.WriteString(next.text + "\n")
	}
	return next, true
}

func (t *transcript) setAside() {
	for _, passed := range t.unread {
		t.aside.WriteString(passed.text + "\n")
	}
	t.aside.WriteString(string(t.partial))
	t.unread, t.partial = nil, nil
}

// unreadAll makes take return what a hook has read, too.
func (t *transcript) unreadAll() {
	t.aside.WriteString(t.read.String())
	t.read.Reset()
}

// take returns all that no hook has read.
func (t *transcript) take() string {
	t.setAside()
	defer t.aside.Reset()
	t.size = 0
	return strings.TrimSpace(t.aside.String())
}
