package msi

import (
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/core"
)

// A wording is what the sentence before some positions says of them.
type wording struct {
	kind core.ShapeKind // point, line or area; empty if it does not say
	// boundary is set if it promises an outline, and does not merely speak of an area.
	boundary bool
	radius   radius
	// partial is set where less is understood than is said: for a sector, an ellipse, or a place at some distance from the position.
	partial bool
	// guessed is set if nothing says what the positions are, though they may well be an outline.
	guessed bool
}

var (
	boundaryWords = regexp.MustCompile(`\b(?:BOUND(?:ED)?(?: BY|:| ?$)|BOUNDAR|DELIMIT|DELINEAT|LIMITED BY|ENCLOSED|ENCOMPASS|BORDERED|POLYGON|RECTANGLE|CORNERS\b` +
		`|AREAS? (?:WITHIN|INSIDE|DEFINED BY|FORMED BY) (?:THE |A )?LINES?\b|WITHIN (?:THE )?FOLLOWING (?:COORD|POS|POINTS))|ОГРАНИЧ|МЕЖДУ БЕРЕГОМ`)
	areaWords    = regexp.MustCompile(`\b(?:AREAS?|ZONES?|BOX)\b|РАЙОН|Р-НЕ`)
	lineWords    = regexp.MustCompile(`\b(?:TRACK ?(?:LINES?|S)?|JOINING ?(?:LINES?)?|LINES?|ALONG|ROUTE|CENTER?E?LINE|ICE (?:EDGE|LIMIT)|LIMIT OF (?:\S+ ){0,2}ICE)\b|ЛИНИ|ТРАСС|МАРШРУТ`)
	betweenWords = regexp.MustCompile(`\bBETWEEN(?: THE)?(?: FOLLOWING| APPROX\S*)?(?: (?:POSITIONS?|PSNS?|POS|POINTS?))?[.:]? ?$|МЕЖДУ`)
	fromWords    = regexp.MustCompile(`\bFROM(?: (?:POSITION|PSN|POS))?[.:]? ?$`)
	movedWords   = regexp.MustCompile(`\b(?:MOVED|SHIFTED|RELOCATED|REPOSITIONED|DRIFTED|TRANSFERRED)\b`)
	// pointWords come last in their sentence, or name things that each have one position.
	pointWords = regexp.MustCompile(`\b(?:(?:IN|AT|ON)(?: THE)?(?: FOLLOWING)?(?: (?:POSITIONS?|PSNS?|POS))?[.:]? ?$|CENT(?:E?RED|ER|RE)\b)|ТОЧКАХ`)
	// "FIRING AREA IN POSITIONS" is an area, where "MINES IN THE AREA IN POSITIONS" is not.
	areaAt       = regexp.MustCompile(`\b(?:FIRING|DANGER|EXERCISE|HAZARD|PRACTICE) AREA (?:AT|IN(?: \S+){0,2})[.:]? ?$`)
	objectWords  = regexp.MustCompile(`\b(?:BUOYS|WRECKS|RIGS|MOORINGS|PLATFORMS|ICEBERGS|LIGHTS|OBSTRUCTIONS|INSTRUMENTS)\b`)
	partialWords = regexp.MustCompile(`\bARC\b|\bSEMI.?CIRC|\bELLIP|\bSECTOR\b.*\b(?:BEARING|AZIMUTH|DEG|ORIG)|\b(?:BEARING|AZIMUTH)S\b|СЕКТОРЕ?[ ,]|` +
		`\b(?:MILES?|NM) (?:BEARING \d+\S*|(?:NORTH|SOUTH|EAST|WEST|[NSEW]{1,3}\b)\S*) (?:OF|FROM)(?: PSN| POSITION)?:? ?$`)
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
	radiusAt, isBounded := lastPlace(radiusWords, words), boundaryWords.MatchString(words)
	// A radius or a centre that comes before the word AREA belongs to something else.
	if count >= fewestCorners && radiusAt >= 0 && area > radiusAt && !isBounded {
		w.radius = radius{}
	}
	switch {
	case isBounded:
		w.kind, w.boundary = core.ShapeArea, true
	case count >= fewestCorners && areaAt.MatchString(words) && !w.radius.given:
		w.kind, w.guessed = core.ShapeArea, true
	case line > area:
		w.kind = core.ShapeLine
	case betweenWords.MatchString(words) && (area < 0 || count < fewestCorners):
		w.kind = core.ShapeLine
	case fromWords.MatchString(words) && !w.radius.given && !movedWords.MatchString(words):
		w.kind = core.ShapeLine
	case w.radius.given || max(lastPlace(pointWords, words), lastPlace(objectWords, words)) > area:
		// A survey "in the following positions" may be of all that lies between them.
		w.kind, w.guessed = core.ShapePoint, count >= fewestCorners && !w.radius.given && strings.Contains(words, "SURVEY")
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
	w.partial, w.guessed = w.partial || heading.partial, w.guessed || heading.guessed
	return w
}
