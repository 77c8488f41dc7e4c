package warning

import (
	"regexp"

	"github.com/sitorgate/sitorgate/core"
)

// A wording is what the sentence before some positions says of them.
type wording struct {
	kind core.ShapeKind // point, line or area; empty if it does not say
	// boundary is set if it promises an outline, and does not merely speak of an area.
	boundary bool
	radius   radius
	// partial is set for a sector or an arc, of which the whole circle is drawn.
	partial bool
}

var (
	boundaryWords = regexp.MustCompile(`\b(?:BOUND(?:ED)?(?: BY|:| ?$)|BOUNDAR|DELIMIT|DELINEAT|LIMITED BY|ENCLOSED|POLYGON|CORNERS\b)|ОГРАНИЧ`)
	areaWords     = regexp.MustCompile(`\b(?:AREAS?|ZONES?|BOX)\b|РАЙОН|Р-НЕ`)
	lineWords     = regexp.MustCompile(`\b(?:TRACK ?(?:LINES?|S)?|JOINING ?(?:LINES?)?|LINES?|ALONG|ROUTE|CENTER?E?LINE)\b|ЛИНИ|ТРАСС`)
	betweenWords  = regexp.MustCompile(`\bBETWEEN(?: THE)?(?: FOLLOWING)?(?: (?:POSITIONS?|PSNS?|POS|POINTS?))?[.:]? ?$|МЕЖДУ`)
	fromWords     = regexp.MustCompile(`\bFROM(?: (?:POSITION|PSN|POS))?[.:]? ?$`)
	movedWords    = regexp.MustCompile(`\b(?:MOVED|SHIFTED|RELOCATED|REPOSITIONED|DRIFTED|TRANSFERRED)\b`)
	// pointWords come last in their sentence, or name things that each have one position.
	pointWords   = regexp.MustCompile(`\b(?:(?:IN|AT|ON)(?: THE)?(?: FOLLOWING)?(?: (?:POSITIONS?|PSNS?|POS))?[.:]? ?$|CENT(?:E?RED|ER|RE)\b)|ТОЧКАХ`)
	objectWords  = regexp.MustCompile(`\b(?:BUOYS|WRECKS|RIGS|MOORINGS|PLATFORMS|ICEBERGS|LIGHTS|OBSTRUCTIONS|INSTRUMENTS)\b`)
	partialWords = regexp.MustCompile(`\bARC\b|\bSEMI.?CIRC|\bSECTOR\b.*\b(?:BEARING|AZIMUTH|DEG)|\b(?:BEARING|AZIMUTH)S\b|СЕКТОР`)
)

// lastPlace returns where the last match starts, or -1.
func lastPlace(pattern *regexp.Regexp, words string) int {
	matches := pattern.FindAllStringIndex(words, -1)
	if len(matches) == 0 {
		return -1
	}
	return matches[len(matches)-1][0]
}

// wordingOf lets the words that are nearest to the positions decide, but for a boundary: an area may be bound by lines.
func (t *text) wordingOf(lead span, count int) wording {
	sentence := t.lastSentence(lead)
	words := t.of(sentence)
	w := wording{radius: t.radiusBefore(sentence), partial: partialWords.MatchString(words)}
	area, line := lastPlace(areaWords, words), lastPlace(lineWords, words)
	const fewestCorners = 3
	switch {
	case boundaryWords.MatchString(words):
		w.kind, w.boundary = core.ShapeArea, true
	case line > area:
		w.kind = core.ShapeLine
	case betweenWords.MatchString(words) && (area < 0 || count < fewestCorners):
		w.kind = core.ShapeLine
	case fromWords.MatchString(words) && !w.radius.given && !movedWords.MatchString(words):
		w.kind = core.ShapeLine
	case w.radius.given || pointWords.MatchString(words) || lastPlace(objectWords, words) > area:
		w.kind = core.ShapePoint
	case area >= 0:
		w.kind = core.ShapeArea
	}
	return w
}

// under fills in what an item's own words leave unsaid from the heading of its list.
func (w wording) under(heading wording) wording {
	if w.kind == "" {
		w.kind, w.boundary = heading.kind, heading.boundary
	}
	if !w.radius.given {
		w.radius = heading.radius
	}
	w.partial = w.partial || heading.partial
	return w
}
