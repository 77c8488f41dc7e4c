package msi

import (
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
)

// lost stands for a character that was not received, whatever the receiver printed for it.
const lost = '*'

// A span is a part of a text, in bytes.
type span struct{ start, end int }

// A text is a message made ready for the patterns of this package.
type text struct {
	// flat is in capitals, with one kind of dash and of quotation mark, and one space for any run of spaces and line ends.
	flat     string
	lineEnds []int  // the spaces that stand for a line's end
	damaged  []bool // for each byte: its character was lost, or was printed in doubt
	// unsound is set if damage may lie anywhere, so that nothing in the text is sure.
	unsound  bool
	cutShort bool // its end was not received
	message  core.Message
	received time.Time
	ownYear  int // that of its number, or 0
}

func prepare(message core.Message) *text {
	t := &text{message: message, received: message.Received.UTC(), cutShort: message.Marked(core.Incomplete)}
	doubtful := map[int]bool{}
	for _, place := range message.Doubtful {
		doubtful[place] = true
	}
	var flat []byte
	for i, r := range []rune(message.Text) {
		plain := plainRune(r)
		if plain != ' ' || len(flat) > 0 && flat[len(flat)-1] != ' ' {
			flat = utf8.AppendRune(flat, plain)
		}
		for len(t.damaged) < len(flat) {
			t.damaged = append(t.damaged, plain == lost)
		}
		if last := len(flat) - 1; last >= 0 {
			t.damaged[last] = t.damaged[last] || doubtful[i]
			if r == '\n' {
				t.lineEnds = append(t.lineEnds, last)
			}
		}
	}
	t.flat = string(flat)
	t.unsound = isUnsound(message, strings.Count(t.flat, string(lost)))
	return t
}

// isUnsound takes the count of the lost characters that can be seen.
func isUnsound(message core.Message, lostCount int) bool {
	length, doubts := float64(utf8.RuneCountInString(message.Text)), len(message.Doubtful)
	hasUnseenErrors := message.Errors > lostCount // the error character is some other
	// A receiver that loses several characters gets others wrong, and a text that was saved plain no longer shows which.
	const mostLostShare = 0.005
	hasUnseenDoubts := doubts == 0 && lostCount > 1 && float64(lostCount) > mostLostShare*length
	// Where this much is doubtful, the receiver's sure figures are only just sure.
	const mostDoubtfulShare, fewDoubts = 0.02, 3
	isWeak := doubts > fewDoubts && float64(doubts) > mostDoubtfulShare*length
	return isWeak || hasUnseenDoubts || hasUnseenErrors || message.Marked(core.Gap) || message.Marked(core.MaybeCyrillic)
}

func plainRune(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Pd, r) || r == '−':
		return '-'
	case strings.ContainsRune("_\uFFFD", r):
		return lost
	case strings.ContainsRune("’‘′´`", r):
		return '\''
	case strings.ContainsRune("”“„″", r):
		return '"'
	case strings.ContainsRune("º˚", r):
		return '°'
	}
	return unicode.ToUpper(r)
}

func (t *text) of(s span) string { return t.flat[s.start:s.end] }

// inDoubt reports whether anything in a span may be wrong. The span may reach beyond the text.
func (t *text) inDoubt(s span) bool {
	start, end := max(s.start, 0), min(s.end, len(t.flat))
	return t.unsound || t.cutShort && s.end > len(t.flat) || start < end && slices.Contains(t.damaged[start:end], true)
}

// widened takes in a span's neighbours, which may have been a part of it.
func (s span) widened(by int) span { return span{s.start - by, s.end + by} }

func (t *text) startsLine(at int) bool {
	_, follows := slices.BinarySearch(t.lineEnds, at-1)
	return at == 0 || follows
}

// lostStretch is enough damage to hide a whole position.
var lostStretch = regexp.MustCompile(`\*(?:[^*]{0,2}\*){5}`)

func (t *text) lacksText() bool {
	lacksStart := t.message.Marked(core.DamagedHeader) && !navtexHeading.MatchString(t.flat)
	return t.cutShort || lacksStart || t.message.Marked(core.Gap) || lostStretch.MatchString(t.flat)
}

var navtexHeading = regexp.MustCompile(`^\S{3,4} ?([A-Z*]{2}[\d*]{2})(?: |$)`)

func (t *text) hasDoubtfulID() bool {
	match := navtexHeading.FindStringSubmatchIndex(t.flat)
	return match != nil && slices.Contains(t.damaged[match[2]:match[3]], true)
}

// A match gives a pattern's groups by name. Several groups may have one name, if only one of them can match.
type match struct {
	span
	pattern *regexp.Regexp
	text    *text
	places  []int
}

// find returns the matches that lie within a span.
func (t *text) find(pattern *regexp.Regexp, within span) (matches []match) {
	for _, places := range pattern.FindAllStringSubmatchIndex(t.of(within), -1) {
		for i := range places {
			if places[i] >= 0 {
				places[i] += within.start
			}
		}
		matches = append(matches, match{span{places[0], places[1]}, pattern, t, places})
	}
	return matches
}

// at matches a pattern that starts with ^.
func (t *text) at(pattern *regexp.Regexp, start int) (_ match, found bool) {
	matches := t.find(pattern, span{start, len(t.flat)})
	if len(matches) == 0 {
		return match{}, false
	}
	return matches[0], true
}

func (t *text) whole() span { return span{0, len(t.flat)} }

func (m match) spanOf(name string) span {
	for i, known := range m.pattern.SubexpNames() {
		if known == name && m.places[2*i] >= 0 {
			return span{m.places[2*i], m.places[2*i+1]}
		}
	}
	return span{}
}

func (m match) group(name string) string { return m.text.of(m.spanOf(name)) }

func (t *text) runeBefore(at int) rune {
	r, _ := utf8.DecodeLastRuneInString(t.flat[:max(at, 0)])
	return r
}

func (t *text) runeAt(at int) rune {
	r, _ := utf8.DecodeRuneInString(t.flat[min(at, len(t.flat)):])
	return r
}
