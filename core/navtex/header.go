// Package navtex frames and recognises NAVTEX messages (ITU-R M.540) in mode B text.
package navtex

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
)

// Phasing is the number of phasing pairs before a message: ten seconds.
const Phasing = 72

// unknown stands for a character that was not received.
const unknown = '*'

var subjectNames = map[string]string{
	"A": "navigational warning", "B": "meteorological warning", "C": "ice report",
	"D": "search and rescue", "E": "meteorological forecast", "F": "pilot and VTS service",
	"G": "AIS service", "H": "LORAN", "J": "satellite navigation", "K": "other navigational aid",
	"L": "navigational warning", "V": "special service", "W": "special service",
	"X": "special service", "Y": "special service", "Z": "no messages on hand",
}

var wellFormedID = regexp.MustCompile(`^[A-Z]{2}[0-9]{2}$`)

// ParseID reads a message's identity, such as "EA05".
func ParseID(id string) (core.Navtex, error) {
	if header, whole := readID(strings.ToUpper(id)); whole && len(id) == 4 {
		return header, nil
	}
	return core.Navtex{}, fmt.Errorf("%q is not a NAVTEX ID: give a station letter, a subject letter and two digits, as in EA05", id)
}

// readID makes what it can of the characters after ZCZC.
func readID(text string) (header core.Navtex, whole bool) {
	id := []rune(text + "****")[:4]
	for i, r := range id {
		if i < 2 && (r < 'A' || r > 'Z') || i >= 2 && (r < '0' || r > '9') {
			id[i] = unknown
		}
	}
	header = core.Navtex{ID: string(id), Station: string(id[0]), Subject: string(id[1]), Serial: string(id[2:])}
	header.SubjectName = cmp.Or(subjectNames[header.Subject], "unknown subject")
	return header, wellFormedID.MatchString(header.ID)
}

// frameWord is found in text that is in Latin letters.
var frameWord = regexp.MustCompile(`ZCZC|NNNN|\+:\+:|,,,,`)

// Frame puts a header and NNNN around text that an alphabet has already folded.
func Frame(header core.Navtex, text string) string {
	return "ZCZC " + header.ID + "\n" + Defuse(text) + "\nNNNN\n\n"
}

// Defuse puts a space in each ZCZC and NNNN of folded text, in either script, so that none can start or end a message.
func Defuse(text string) string {
	lines := strings.Split(strings.Trim(text, "\n"), "\n")
	for i, line := range lines {
		line = spaceOut(line, frameWord, " ", func(string) int { return len("NN") })
		// A receiver would take these for a damaged ZCZC.
		lines[i] = spaceOut(line, opening, "  ", func(match string) int { return strings.LastIndexByte(strings.TrimRight(match, " "), ' ') })
	}
	return strings.Join(lines, "\n")
}

// spaceOut puts a gap into each match of a pattern, at a byte of it that where picks, until there is none.
func spaceOut(line string, pattern *regexp.Regexp, gap string, where func(match string) int) string {
	var done strings.Builder
	for latin := strings.Map(inLatin, line); ; {
		match := pattern.FindStringIndex(latin)
		if match == nil {
			return done.String() + line
		}
		cut := match[0] + where(latin[match[0]:match[1]])
		for range latin[:cut] {
			_, size := utf8.DecodeRuneInString(line)
			done.WriteString(line[:size])
			line = line[size:]
		}
		done.WriteString(gap)
		latin = latin[cut:]
	}
}
