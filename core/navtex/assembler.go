package navtex

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
)

// MaxLength is the characters at which an unending text is cut into messages:
// over half an hour of air time.
const MaxLength = 16000

var (
	// ZCZC, or a damaged one that an ID vouches for. "+:+:" is ZCZC in the figure case.
	opening = regexp.MustCompile(`ZCZC|(?:\SCZC|Z\SZC|ZC\SC|ZCZ\S|\+:\+:|[Z*][C*][Z*][C*]) \S\S[0-9]{2}(?:$|[\s*])|(?:ZCZ|CZC|ZZC|ZCC) [A-Z]{2}[0-9]{2}\s*$`)
	// NNNN at a line's end, or a damaged one on a line of its own. ",,,," is NNNN in the figure case.
	closing = regexp.MustCompile(`(NNNN)[ *]*\n?$|^[ *]*(,,,,|N\*NN|NN\*N|\*NNN|NNN\*)[ *]*\n?$`)
)

// An Assembler cuts what a receiver prints into messages. Text outside a NAVTEX
// frame becomes a message too, so nothing is lost.
type Assembler struct {
	opening  core.Event
	pending  []core.Event // the characters of the message so far
	line     int          // where its last line starts
	header   *core.Navtex
	damaged  bool
	sawFrame bool // in this transmission
	done     []core.Message
}

// Take returns the messages that an event completes.
func (a *Assembler) Take(event core.Event) []core.Message {
	a.done = nil
	switch event.Kind {
	case core.Begin:
		a.opening, a.sawFrame = event, false
	case core.Character:
		a.pending = append(a.pending, event)
		if event.Rune == '\n' || len(a.pending) >= MaxLength {
			a.readLine()
		}
		if len(a.pending) >= MaxLength {
			a.finish(len(a.pending), false)
		}
	case core.End, core.Lost:
		a.readLine()
		a.finish(len(a.pending), event.Kind == core.End && !event.Gap && a.header == nil)
	case core.Withheld, core.Call:
	}
	return a.done
}

// readLine looks for the frame's words in the last line.
func (a *Assembler) readLine() {
	for from := a.line; ; from = len("ZCZC") {
		line := plain(a.pending[from:])
		match := opening.FindStringIndex(line)
		if match == nil {
			break
		}
		start := from + utf8.RuneCountInString(line[:match[0]])
		after := len(a.pending) - start
		if !a.closeAt(start) {
			a.finish(start, a.header == nil)
		}
		a.pending = a.pending[len(a.pending)-after:]
		a.readHeader()
	}
	a.closeAt(len(a.pending))
	a.line = len(a.pending)
}

func (a *Assembler) readHeader() {
	word, rest := plain(a.pending[:4]), plain(a.pending[4:]) // a word one letter short takes the space
	rest = strings.TrimPrefix(strings.TrimLeft(rest, " "), string(unknown))
	if len(rest) < 4 || !wellFormedID.MatchString(rest[:4]) {
		rest = strings.TrimLeft(plain(a.pending[4:]), " ") // that "*" was not the space after all
	}
	header, whole := readID(rest)
	a.header, a.damaged, a.sawFrame = &header, !whole || word != "ZCZC", true
}

// closeAt ends the message if its last line, up to end, finishes with NNNN.
func (a *Assembler) closeAt(end int) bool {
	line := plain(a.pending[a.line:end])
	match := closing.FindStringSubmatchIndex(line)
	if match == nil {
		return false
	}
	if a.header == nil {
		header, _ := readID("")
		a.header, a.damaged, a.sawFrame = &header, true, true
	}
	a.finish(a.line+utf8.RuneCountInString(line[:max(match[3], match[5])]), true)
	return true
}

// finish makes a message of the first n pending characters.
func (a *Assembler) finish(n int, complete bool) {
	characters := trim(a.pending[:n])
	message := core.Message{Kind: core.KindFEC, From: a.opening.From.String(), To: a.opening.To.String(), Navtex: a.header}
	if a.header != nil {
		message.Kind, message.Subject = core.KindNavtex, a.header.ID
	} else if a.opening.Mode == core.ARQ {
		message.Kind = core.KindARQ
	}
	if !complete {
		message.Mark(core.Incomplete)
	}
	if a.damaged || a.header == nil && a.opening.Joined && !a.sawFrame {
		message.Mark(core.DamagedHeader)
	}
	if slices.ContainsFunc(characters, func(c core.Event) bool { return c.Gap }) {
		message.Mark(core.Gap)
	}
	if slices.ContainsFunc(characters, func(c core.Event) bool { return c.Recognised && c.Rune > unicode.MaxASCII }) {
		message.Mark(core.Cyrillic)
	}
	if slices.ContainsFunc(characters, func(c core.Event) bool { return c.Ambiguous }) {
		message.Mark(core.MaybeCyrillic)
	}
	wholeTransmission := n == len(a.pending) && !a.sawFrame
	if len(characters) > 0 && (a.header != nil || wholeTransmission || worthKeeping(characters)) {
		message.Text, message.Quality = describe(characters)
		message.Doubtful, message.Evidence = doubts(characters)
		a.done = append(a.done, message)
	}
	a.pending, a.line, a.header, a.damaged = slices.Clone(a.pending[n:]), 0, nil, false
}

// worthKeeping tells text from the stray character between two messages.
func worthKeeping(characters []core.Event) bool {
	const fewest = 3
	count := 0
	for _, c := range characters {
		if !c.Mutilated && (unicode.IsLetter(c.Rune) || unicode.IsDigit(c.Rune)) {
			count++
		}
	}
	return count >= fewest
}

func trim(characters []core.Event) []core.Event {
	for len(characters) > 0 && characters[0].Rune == '\n' {
		characters = characters[1:]
	}
	for len(characters) > 0 && unicode.IsSpace(characters[len(characters)-1].Rune) {
		characters = characters[:len(characters)-1]
	}
	return characters
}

// plain returns the text in Latin letters, with "*" for every mutilated character, whatever is printed for it.
func plain(characters []core.Event) string {
	var text strings.Builder
	for _, c := range characters {
		if c.Mutilated {
			c.Rune = unknown
		}
		text.WriteRune(inLatin(c.Rune))
	}
	return text.String()
}

// inLatin returns the Latin letter that has a Cyrillic one's combination, so that ЗЦЗЦ is ZCZC.
func inLatin(r rune) rune {
	if r <= unicode.MaxASCII {
		return r
	}
	if key, ok := code.MTK2.Key(r); ok && key.Case == code.Russian {
		letter, _ := key.Signal.Letter()
		return rune(letter)
	}
	return r
}

func describe(characters []core.Event) (string, core.Quality) {
	var text strings.Builder
	var quality core.Quality
	var wrong, snr float64
	for _, c := range characters {
		text.WriteRune(c.Rune)
		snr += c.SNR
		if c.Mutilated {
			quality.Errors++
			c.Confidence = 0
		}
		wrong += 1 - c.Confidence
	}
	count := float64(len(characters))
	quality.ErrorRate = math.Round(wrong/count*1e4) / 1e4
	quality.SNR = math.Round(snr/count*10) / 10
	quality.Centre = math.Round(characters[len(characters)-1].Centre)
	quality.Frequency = characters[len(characters)-1].Frequency
	return text.String(), quality
}

func doubts(characters []core.Event) (places []int, evidence string) {
	var odds strings.Builder
	for i, c := range characters {
		if odds.WriteString(c.Odds); c.Doubtful() {
			places = append(places, i)
		}
	}
	return places, odds.String()
}

// Assemblers keeps apart the tracks of a receiver that prints several signals at once.
type Assemblers struct{ tracks map[int]*Assembler }

// Take is as an Assembler's.
func (a *Assemblers) Take(event core.Event) []core.Message {
	if a.tracks == nil {
		a.tracks = map[int]*Assembler{}
	}
	track := cmp.Or(a.tracks[event.Track], &Assembler{})
	switch event.Kind {
	case core.Begin, core.Character:
		a.tracks[event.Track] = track
	case core.End, core.Lost:
		delete(a.tracks, event.Track)
	case core.Withheld, core.Call:
	}
	return track.Take(event)
}
