// Package printout writes what the commands show.
package printout

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"time"
	"unicode"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/warning"
)

// A Decode prints a receiver's events: the text on one stream, all else on the other.
type Decode struct {
	text      *bufio.Writer
	status    io.Writer
	objects   *json.Encoder // nil for plain text
	assembler navtex.Assemblers
	lines     radio.Lines
	midLine   bool
	printed   bool
	cyrillic  news

	progressShown bool
	byClock       bool
}

// News is told once.
type news uint8

const (
	unseen news = iota
	seen
	told
)

// NewDecode returns a printer of plain text, or of one JSON object for each message.
func NewDecode(text, status io.Writer, asJSON bool) *Decode {
	d := &Decode{text: bufio.NewWriter(text), status: status}
	if asJSON {
		d.objects = NewJSONLines(d.text)
	}
	return d
}

// UseClock has each status line give the time of day, in UTC, and not the time into the audio.
func (d *Decode) UseClock() { d.byClock = true }

// Remark prints a line of status. It is for a printer that uses the clock.
func (d *Decode) Remark(status string) { d.report(0, status) }

// NewJSONLines returns an encoder of one object a line.
func NewJSONLines(out io.Writer) *json.Encoder {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder
}

// Printed reports whether any text has come.
func (d *Decode) Printed() bool { return d.printed }

type decodedMessage struct {
	Time     float64       `json:"time"` // seconds into the audio at which it ended
	Kind     core.Kind     `json:"kind"`
	From     string        `json:"from,omitempty"`
	To       string        `json:"to,omitempty"`
	Text     string        `json:"text"`
	Complete bool          `json:"complete"`
	Marks    []core.Mark   `json:"marks,omitempty"`
	Doubtful []int         `json:"doubtful,omitempty"`
	Navtex   *core.Navtex  `json:"navtex,omitempty"`
	Warning  *core.Warning `json:"warning,omitempty"`
	core.Quality
}

// Print writes events out at once, so that a live stream reads as it comes.
func (d *Decode) Print(events []core.Event) error {
	for i, event := range events {
		d.ClearProgress()
		d.show(events[i : i+1])
		for _, m := range d.assembler.Take(event) {
			if d.objects == nil {
				d.tellDoubts(event.At, &m)
				continue
			}
			at := math.Round(event.At*100) / 100
			if err := d.objects.Encode(decodedMessage{at, m.Kind, m.From, m.To, m.Text, !m.Marked(core.Incomplete), m.Marks, m.Doubtful, m.Navtex, warningIn(m), m.Quality}); err != nil {
				return err
			}
		}
	}
	return d.text.Flush()
}

// warningIn takes a recording to be of today, which matters only to a date with no year.
func warningIn(m core.Message) *core.Warning {
	if m.Navtex == nil {
		return nil
	}
	m.Received = time.Now().Truncate(time.Second)
	return warning.Read(m)
}

func (d *Decode) show(events []core.Event) {
	if d.objects == nil {
		events = d.lines.Take(events)
	}
	for _, event := range events {
		if event.Kind == core.Character {
			d.printCharacter(event)
		} else {
			d.report(event.At, Describe(event))
		}
	}
}

// tellDoubts says of a message what its plain text cannot show.
func (d *Decode) tellDoubts(at float64, m *core.Message) {
	name := cmp.Or(m.Subject, fmt.Sprintf("the text at %.0f Hz", m.Centre))
	if words := m.DoubtfulWords(); len(words) > 0 {
		d.report(at, fmt.Sprintf("in %s, these words may be wrong: %s", name, strings.Join(words, " | ")))
	}
	if m.Marked(core.Gap) {
		d.report(at, "in "+name+", reception broke off: text may be missing at an error character, and what follows may belong to another message")
	}
	if m.Marked(core.MaybeCyrillic) {
		d.report(at, "in "+name+", some figures may be Cyrillic letters: if the sender is Russian, give --alphabet mtk2")
	}
}

func (d *Decode) printCharacter(event core.Event) {
	d.printed = true
	if d.objects == nil {
		_, _ = d.text.WriteRune(event.Rune) // Flush reports it
		d.midLine = event.Rune != '\n'
	}
	if event.Recognised && event.Rune > unicode.MaxASCII && d.cyrillic == unseen {
		d.cyrillic = seen
	}
	if !d.midLine {
		d.tellCyrillic()
	}
}

// tellCyrillic is called between lines.
func (d *Decode) tellCyrillic() {
	if d.cyrillic == seen {
		d.cyrillic = told
		_ = d.text.Flush()
		fmt.Fprintln(d.status, "Note: the sender shifts to Cyrillic, so its text is read as MTK-2, the Russian alphabet. To choose for yourself, give --alphabet mtk2 or --alphabet ita2.")
	}
}

func (d *Decode) report(at float64, status string) {
	if d.midLine {
		_ = d.text.WriteByte('\n')
		d.midLine = false
	}
	_ = d.text.Flush()
	d.tellCyrillic()
	when := Clock(at)
	if d.byClock {
		when = time.Now().UTC().Format(time.TimeOnly)
	}
	fmt.Fprintf(d.status, "[%s] %s\n", when, status)
}

// Describe puts an event other than a character into words.
func Describe(event core.Event) string {
	var where string
	if event.Track != 0 {
		where = fmt.Sprintf(" at %.0f Hz", event.Centre)
	}
	switch event.Kind {
	case core.End:
		if event.Gap {
			return "end of transmission" + where + "; the signal faded just before, so the last characters may be missing"
		}
		return "end of transmission" + where
	case core.Lost:
		return "signal" + where + " ended with no end of transmission"
	case core.Call:
		return fmt.Sprintf("ARQ at %.0f Hz: %s calls %s", event.Centre, cmp.Or(event.From.String(), "a station"), event.To)
	case core.Begin, core.Withheld, core.Character:
	}
	words := fmt.Sprintf("%s at %.0f Hz", strings.ToUpper(string(event.Mode)), event.Centre)
	if event.Reversed {
		words += ", lower sideband"
	}
	if event.Selective && event.To != "" {
		words += ", selective to " + event.To.String()
	} else if event.Selective {
		words += ", selective"
	}
	if event.Joined {
		words += ", joined late"
	}
	if event.Kind == core.Withheld {
		words += ": not printed (to print it, give that ID with --id, or give --monitor)"
	}
	return words
}

// Progress shows a line that the next output replaces. It is for terminals only.
func (d *Decode) Progress(seconds, fraction float64) {
	if !d.midLine {
		fmt.Fprintf(d.status, "\r%3.0f %%, %s of audio\x1b[K", 100*fraction, Clock(seconds))
		d.progressShown = true
	}
}

// ClearProgress removes the progress line.
func (d *Decode) ClearProgress() {
	if d.progressShown {
		fmt.Fprint(d.status, "\r\x1b[K")
		d.progressShown = false
	}
}

// Clock writes seconds as h:mm:ss.
func Clock(seconds float64) string {
	t := time.Duration(max(seconds, 0)) * time.Second
	return fmt.Sprintf("%d:%02d:%02d", int(t.Hours()), int(t.Minutes())%60, int(t.Seconds())%60)
}
