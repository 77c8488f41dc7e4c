package printout

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/hertz"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// A StoredMessage is a message with what became of it.
type StoredMessage struct {
	core.Message
	Complete   bool            `json:"complete"`
	Deliveries []core.Delivery `json:"deliveries,omitempty"`
}

// Write prints the message for a reader.
func (m StoredMessage) Write(out io.Writer) error {
	heading := []string{fmt.Sprintf("#%d", m.ID), m.Received.UTC().Format(time.DateTime) + " UTC", m.Source, string(m.Kind)}
	for _, part := range [][2]string{{"", m.Subject}, {"from ", m.From}, {"to ", m.To}} {
		if part[1] != "" {
			heading = append(heading, part[0]+part[1])
		}
	}
	if m.Navtex != nil {
		heading = append(heading, m.Navtex.SubjectName)
	}
	if m.Frequency != 0 {
		heading = append(heading, hertz.KHz(m.Frequency))
	}
	if m.Centre != 0 {
		heading = append(heading, fmt.Sprintf("%.1f %% errors", 100*m.ErrorRate))
	}
	for _, mark := range m.Marks {
		heading = append(heading, "["+string(mark)+"]")
	}
	lines := []string{strings.Join(append(heading, m.Tags...), "  ")}
	for _, d := range m.Deliveries {
		lines = append(lines, strings.TrimSuffix(fmt.Sprintf("  -> %s %s: %s", d.To, d.State, d.LastError), ": "))
	}
	for line := range strings.SplitSeq(namingAttachments(m.Message), "\n") {
		lines = append(lines, "    "+line)
	}
	return writeLines(out, append(lines, ""))
}

// Harmless keeps a line of someone else's text from acting on the terminal.
func Harmless(line string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, line)
}

// Changes tells the sender which characters have no code.
func Changes(status io.Writer, changes []code.Change) {
	const most = 12
	if slices.ContainsFunc(changes, func(c code.Change) bool {
		return !c.Lost && unicode.In(unicode.ToUpper(c.From), unicode.Cyrillic) && !strings.ContainsRune("ЧЁЪ", unicode.ToUpper(c.From))
	}) {
		fmt.Fprintln(status, "note: Cyrillic is sent in Latin letters, unless the alphabet is mtk2")
	}
	for i, change := range changes {
		if i == most {
			var rest []rune
			for _, other := range changes[most:] {
				rest = append(rest, other.From)
			}
			fmt.Fprintf(status, "note: these characters were changed too: %.200q\n", string(rest))
			return
		}
		if change.Lost {
			fmt.Fprintf(status, "warning: %v; %s stands in its place\n", change, change.To)
		} else {
			fmt.Fprintf(status, "note: %v\n", change)
		}
	}
}

// namingAttachments rewords the last line of a mail whose files are stored with it. That line is written for a teleprinter, which cannot get them.
func namingAttachments(m core.Message) string {
	last := strings.LastIndex(m.Text, mailfile.NotSentOpening)
	if last < 0 || m.Envelope == nil || len(m.Envelope.Attachments) == 0 {
		return m.Text
	}
	return m.Text[:last] + "(Attached, except for a teleprinter: " + m.Text[last+len(mailfile.NotSentOpening):]
}
