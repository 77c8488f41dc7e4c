// Package navtex frames and recognises NAVTEX messages (ITU-R M.540) in mode B text.
package navtex

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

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

var frameWords = strings.NewReplacer("ZCZC", "ZC ZC", "NNNN", "NN NN", "+:+:", "+: +:", ",,,,", ",, ,,")

// Frame puts a header and NNNN around text that an alphabet has already folded.
func Frame(header core.Navtex, text string) string {
	return "ZCZC " + header.ID + "\n" + Defuse(text) + "\nNNNN\n\n"
}

// Defuse puts a space in each ZCZC and NNNN of folded text, so that none can start or end a message.
func Defuse(text string) string {
	text = strings.Trim(text, "\n")
	for safe := frameWords.Replace(text); safe != text; safe = frameWords.Replace(text) {
		text = safe
	}
	lines := strings.Split(text, "\n")
	for i := range lines {
		// A receiver would take these for a damaged ZCZC.
		for match := opening.FindStringIndex(lines[i]); match != nil; match = opening.FindStringIndex(lines[i]) {
			space := match[0] + strings.LastIndexByte(strings.TrimRight(lines[i][match[0]:match[1]], " "), ' ')
			lines[i] = lines[i][:space] + "  " + lines[i][space:]
		}
	}
	return strings.Join(lines, "\n")
}
