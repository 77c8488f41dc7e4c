package msi

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sitorgate/sitorgate/core"
)

// A place is a position or a box as a text gives it, or what is left of one.
type place struct {
	span
	positions  []core.Position // one, or the corners of a box
	layouts    []layout
	doubtful   bool
	unreadable bool
}

// The ways to write an angle. The patterns take any digits, and readAngle says if they are possible.
const (
	decimals    = `(?:[.,] ?\d{1,6})?`
	secondsMark = `(?: ?(?:"|''))?`
	// 54-12, 54-12.3, 54-12-20, 54° 12' 20,5"
	marked = `\d{1,3} ?(?:[-°:]|DEG(?:REES)?) ?\d{1,2}(?:(?: ?- ?|' ?| )\d{1,2}` + decimals + secondsMark + `|` + decimals + `(?: ?'| ?MIN(?:UTES)?|\.)?)`
	// 49 33.766, 54.12,3
	spaced = `\d{1,3}(?: \d\d` + decimals + `'?|\.\d\d[.,]\d{1,4})`
	// 5412.3, 541220, and degrees alone: 54, 54.2
	joined         = `\d{1,7}(?:[.,]\d{1,6})?°?`
	angle          = `(?:` + marked + `|` + spaced + `|` + joined + `)`
	spacedSeconds  = `\d{1,3} \d\d \d\d` + decimals + secondsMark
	northOrSouth   = `NORTH|SOUTH|[NSСЮНC]`
	eastOrWest     = `EAST|WEST|[EWВЗЕB]`
	latitudeWord   = `(?:\.? ?Ш\.?)?`
	longitudeWord  = `(?:\.? ?Д\.|\.?Д)?`
	betweenAngles  = `[ ,;/.-]{0,3}(?:(?:AND )?LONG?(?:ITUDE)?[.:]? ?)?`
	betweenInABox  = `[ ,-]*(?:AND |TO )?`
	shiftedFigure  = `[QWERTYUIOP]`
	latitudeGroup  = `(?P<lat>` + angle + `) ?(?P<ns>` + northOrSouth + `)` + latitudeWord
	longitudeGroup = `(?P<lon>` + angle + `) ?(?P<ew>` + eastOrWest + `)` + longitudeWord
)

var (
	positionForms = regexp.MustCompile(
		`(?P<lat>` + spacedSeconds + `) ?(?P<ns>` + northOrSouth + `)` + latitudeWord + betweenAngles +
			`(?P<lon>` + spacedSeconds + `) ?(?P<ew>` + eastOrWest + `)` + longitudeWord +
			`|` + latitudeGroup + betweenAngles + longitudeGroup)
	// N54-12.3 E010-12.3
	lettersFirst = regexp.MustCompile(`\b(?P<ns>[NS]) ?(?P<lat>` + marked + `|` + spaced + `)` + betweenAngles + `(?P<ew>[EW]) ?(?P<lon>` + marked + `|` + spaced + `)`)
	// 55N 010W, after a number that positionForms would take for its degrees
	degreesOnly = regexp.MustCompile(`\b(?P<lat>\d\d?(?:\.\d)?)(?P<ns>[NS]) (?:(?P<lon>\d{2,3}(?:\.\d)?)(?P<ew>[EW])|(?P<lon>180))\b`)
	// 34-32N 34-22N AND 033-12E 033-31E
	boxForm = regexp.MustCompile(latitudeGroup + betweenInABox + strings.NewReplacer("<lat>", "<lat2>", "<ns>", "<ns2>").Replace(latitudeGroup) +
		betweenInABox + `(?:BETWEEN )?(?:LONG(?:ITUDES?)? )?` + longitudeGroup + betweenInABox + strings.NewReplacer("<lon>", "<lon2>", "<ew>", "<ew2>").Replace(longitudeGroup))
	// otherForms are positions that we do not read: degrees that do not say which is the latitude, N3412 E01245, 34N12 012E45,
	// and figures that have lost their shift, so that 50-10.0N is printed TPAQPMPN.
	otherForms = regexp.MustCompile(`\b\d{1,3}\.\d{4,}[, ]+-?\d{1,3}\.\d{4,}|\bLAT\S* -?\d+\.\d+,? LON|\b[NS]\d{4}\S* [EW]\d{4}|\b\d\dD\d\d\S*[NS] \d{2,3}D\d\d|\b\d\d[NS]\d\d\S* \d{2,3}[EW]\d\d` +
		`|\b` + shiftedFigure + `{2,3}A` + shiftedFigure + `{2}(?:[MNA]` + shiftedFigure + `{1,3}[NSEW]|[NS] ` + shiftedFigure + `{3}A` + shiftedFigure + `{2}[EW])\b`)
	// remnant is an angle that is in no position, or is damaged. A date such as 03-23 has no letter and no decimal.
	remnant = regexp.MustCompile(`[\d*]{1,4}[-°*] ?[\d*]{1,4}(?:[-.,*][\d*]{1,4}(?:[.,][\d*]{1,4})?(?: ?[NSEWСЮВЗ*])?|[NSEWСЮВЗ*])` +
		`|[\d*]{2,3} ?(?:DEG|°)[ *]?[\d*]{2}(?:'|[.,][\d*]+)|\d{1,3} [\d*]{2}[.,][\d*]{1,3}[NSEW]|[\d*]{4,5}(?:[.,][\d*]+)?[NSEW]`)
)

// places returns them in the order of the text.
func (t *text) places() (places []place) {
	rest := []span{t.whole()}
	take := func(pattern *regexp.Regexp, read func(match) (place, bool)) {
		var left []span
		for _, within := range rest {
			for _, m := range t.find(pattern, within) {
				if p, isPlace := read(m); isPlace {
					places, left = append(places, p), append(left, span{within.start, m.start})
					within.start = m.end
				}
			}
			left = append(left, within)
		}
		rest = left
	}
	take(boxForm, t.readBox)
	take(positionForms, t.readPosition)
	take(degreesOnly, t.readPosition)
	take(lettersFirst, t.readPosition)
	take(remnant, t.readRemnant)
	take(otherForms, func(m match) (place, bool) { return place{span: m.span, unreadable: true}, true })
	slices.SortFunc(places, func(a, b place) int { return cmp.Compare(a.start, b.start) })
	doubtDroppedDigits(places)
	return places
}

// A reading is one angle. Its form is how it was written.
type reading struct {
	degrees      float64
	degreeDigits int
	form         form
	impossible   bool
	ambiguous    bool
}

type form uint8

const (
	markedForm form = iota
	spacedForm
	joinedForm
	degreesForm
)

var numbers = regexp.MustCompile(`\d+(?:[.,] ?\d+)?`)

// readAngle takes a latitude if mostDegrees is 90, and otherwise a longitude.
func readAngle(written, hemisphere string, mostDegrees float64) (r reading) {
	if whole, rest, dotted := strings.Cut(strings.TrimSuffix(written, "."), "."); dotted && strings.ContainsAny(rest, ".,") {
		written = whole + " " + rest
		r.ambiguous = len(rest) == len("12.30") && rest[2] == '.' // seconds, or hundredths
	}
	parts := numbers.FindAllString(written, -1)
	switch {
	case strings.ContainsAny(strings.TrimSuffix(written, "°"), "-°:D"):
	case len(parts) > 1:
		r.form = spacedForm
	default:
		parts, r = splitJoined(parts[0], len(fullDegrees(mostDegrees)))
	}
	r.degreeDigits = len(parts[0]) - len(strings.TrimLeftFunc(parts[0], unicode.IsDigit))
	unit := 1.0
	for i, part := range parts {
		value := number(part)
		r.impossible = r.impossible || i > 0 && value >= 60
		r.degrees += value * unit
		unit /= 60
	}
	r.impossible = r.impossible || r.degrees > mostDegrees
	if slices.Contains([]string{"S", "SOUTH", "Ю", "W", "WEST", "З"}, hemisphere) {
		r.degrees = -r.degrees
	}
	return r
}

func fullDegrees(most float64) string { return strconv.Itoa(int(most)) }

// splitJoined needs the leading zeros, since only the count of digits shows where the degrees end.
func splitJoined(written string, degreeDigits int) (parts []string, r reading) {
	whole, fraction, _ := strings.Cut(strings.ReplaceAll(written, ",", "."), ".")
	switch extra := len(whole) - degreeDigits; {
	case extra <= 0:
		// 54.30 is decimal degrees to a forecaster, and may be degrees and minutes to another.
		return []string{written}, reading{form: degreesForm, ambiguous: len(fraction) == 2 && fraction < "60"}
	case extra == 2:
		return []string{written[:degreeDigits], written[degreeDigits:]}, reading{form: joinedForm}
	case extra == 4:
		return []string{written[:degreeDigits], written[degreeDigits : degreeDigits+2], written[degreeDigits+2:]}, reading{form: joinedForm}
	}
	return []string{written}, reading{form: joinedForm, impossible: true}
}

func number(written string) float64 {
	value, _ := strconv.ParseFloat(strings.NewReplacer(",", ".", " ", "").Replace(written), 64)
	return value
}

func (t *text) readPosition(m match) (_ place, isPlace bool) {
	latitude, longitude := readAngle(m.group("lat"), m.group("ns"), 90), readAngle(m.group("lon"), m.group("ew"), 180)
	if !t.isPosition(m, latitude, longitude) {
		return place{}, false
	}
	p := t.placeOf(m, latitude, longitude)
	p.positions = []core.Position{{Latitude: latitude.degrees, Longitude: longitude.degrees}}
	p.layouts = layoutsOf(m)
	// A digit may have been dropped from 5-12N, unless the writer gives no leading zeros.
	isShort := latitude.degreeDigits == 1 && latitude.form != degreesForm && strings.HasPrefix(m.group("lon"), "0")
	// In 54 12 30N 010 12E the latitude may not start where it seems to.
	followsNumber := latitude.form == spacedForm && numberBefore.MatchString(t.flat[max(0, m.start-len(" 54 ")):m.start])
	// 4N 12E may as well be two berths or buoys.
	mayBeNames := latitude.form == degreesForm && len(m.group("lat")) == 1 && len(m.group("lon")) <= 2
	p.doubtful = p.doubtful || isShort || followsNumber || mayBeNames
	// A Latin B stands for the Russian В only beside the Russian С.
	p.unreadable = p.unreadable || m.group("ew") == "B" && !strings.ContainsAny(m.group("ns"), "CС")
	return p, true
}

// takesFromWord is true of the W in "010-30.5 WIDE BERTH", where the real letter has been lost.
func (t *text) takesFromWord(m match) bool {
	last := m.spanOf("ew")
	if m.pattern == boxForm {
		last = m.spanOf("ew2")
	}
	if m.pattern == lettersFirst || !unicode.IsLetter(t.runeAt(m.end)) || strings.HasPrefix(t.flat[m.end:], "NNNN") {
		return false
	}
	return t.runeBefore(last.start) == ' ' || unicode.IsLetter(t.runeAt(m.end+1)) && t.runeAt(m.end+1) < unicode.MaxASCII
}

var numberBefore = regexp.MustCompile(`(?:^|\D)\d\d $`)

var lightCharacter = regexp.MustCompile(`\b(?:L?FL|ISO|OC|Q)\b|\([\d+]+\)`)

// milesAfter shows that the number in "55N 180 MILES WEST" is no longitude.
var milesAfter = regexp.MustCompile(`^ ?(?:NM|MILES?|NAUT\w*|KM|METE?RE?S)\b`)

// isPosition tells one from other numbers and letters, such as a light's "FL 5S 10W".
func (t *text) isPosition(m match, latitude, longitude reading) bool {
	if latitude.form != degreesForm && longitude.form != degreesForm {
		return true
	}
	if m.group("ew") == "" && milesAfter.MatchString(t.flat[m.end:]) {
		return false
	}
	isLight := latitude.degreeDigits == 1 && longitude.degreeDigits <= 2 && lightCharacter.MatchString(t.flat[max(0, m.start-len("FL (2) W ")):m.start])
	isFull := !isLight && latitude.degreeDigits <= 2 && longitude.degreeDigits >= 2 || strings.ContainsAny(m.group("lon"), ".,")
	return isFull && !unicode.IsLetter(t.runeAt(m.end)) && !unicode.IsLetter(t.runeBefore(m.start))
}

// placeOf judges the angles of a match, and what stands on either side of it.
func (t *text) placeOf(m match, angles ...reading) place {
	p := place{span: m.span, doubtful: t.inDoubt(span{m.start - 1, m.end})}
	for _, a := range angles {
		// Degrees alone beside minutes are more likely the end of a longer angle.
		isMixed := (a.form == degreesForm) != (angles[0].form == degreesForm)
		p.unreadable = p.unreadable || a.impossible || isMixed
		p.doubtful = p.doubtful || a.ambiguous
	}
	before := t.runeBefore(m.start)
	beforeThat := t.runeBefore(m.start - 1)
	isTail := before == lost || unicode.IsDigit(before) || before == '-' && (beforeThat == lost || unicode.IsDigit(beforeThat))
	runsOn := m.pattern == lettersFirst && (t.runeAt(m.end) == lost || unicode.IsDigit(t.runeAt(m.end)))
	// Between a word and a whole latitude, a lost character was a space.
	if isFull := angles[0].degreeDigits == 2 && angles[0].form == markedForm; isFull && before == lost && unicode.IsLetter(beforeThat) {
		isTail = false
	}
	p.unreadable = p.unreadable || isTail || runsOn || t.takesFromWord(m)
	joinsWord := (before == '-' || before == '.') && unicode.IsLetter(beforeThat) && angles[0].form != markedForm
	p.doubtful = p.doubtful || joinsWord || unicode.IsLetter(before) && !strings.ContainsRune("EWВЗ", before)
	return p
}

func (t *text) readBox(m match) (_ place, isPlace bool) {
	top, bottom := readAngle(m.group("lat"), m.group("ns"), 90), readAngle(m.group("lat2"), m.group("ns2"), 90)
	left, right := readAngle(m.group("lon"), m.group("ew"), 180), readAngle(m.group("lon2"), m.group("ew2"), 180)
	if !t.isPosition(m, top, right) {
		return place{}, false
	}
	p := t.placeOf(m, top, bottom, left, right)
	p.positions = []core.Position{
		{Latitude: top.degrees, Longitude: left.degrees},
		{Latitude: top.degrees, Longitude: right.degrees},
		{Latitude: bottom.degrees, Longitude: right.degrees},
		{Latitude: bottom.degrees, Longitude: left.degrees},
	}
	return p, true
}

// readRemnant passes over a range such as 3-5S, a date, and a frequency.
func (t *text) readRemnant(m match) (_ place, isPlace bool) {
	written := t.of(m.span)
	digits := len(strings.Join(numbers.FindAllString(strings.NewReplacer(".", " ", ",", " ").Replace(written), -1), ""))
	hasHemisphere := strings.ContainsRune("NSEWСЮВЗ", t.runeBefore(m.end)) && !unicode.IsLetter(t.runeAt(m.end))
	isMinutes := minutesForm.MatchString(written) && !unitAfter.MatchString(t.flat[m.end:])
	const fewestDigits, fewestPlaces = 2, 4
	isLongEnough := digits >= fewestDigits && digits+strings.Count(written, string(lost)) >= fewestPlaces
	return place{span: m.span, unreadable: true}, isLongEnough && (hasHemisphere || isMinutes)
}

var (
	minutesForm = regexp.MustCompile(`^[\d*]{2,3}(?:[-*] ?[\d*]{2}[.,][\d*]| ?(?:DEG|°))`)
	unitAfter   = regexp.MustCompile(`^(?:[.,]\d| ?(?:[KM]HZ|METE?R|UTC|LT\b|KN))`)
)
