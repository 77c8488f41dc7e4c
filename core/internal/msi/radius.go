package msi

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// A radius is a distance that makes a circle of a position, or a corridor of a line. A berth to keep is none.
type radius struct {
	given    bool
	miles    float64 // 0 if it cannot be read
	doubtful bool
	written  span
}

var (
	units = strings.Fields("ZERO ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE TEN ELEVEN TWELVE THIRTEEN FOURTEEN FIFTEEN SIXTEEN SEVENTEEN EIGHTEEN NINETEEN")
	tens  = strings.Fields("TWENTY THIRTY FORTY FIFTY SIXTY SEVENTY EIGHTY NINETY")

	numberWord = `(?:` + strings.Join(slices.Concat(units, tens), "|") + `|HUNDRED|THOUSAND|HALF|DECIMAL|POINT|AND A|AND)\b`
	distance   = `(?P<amount>\d{1,3}(?:[ ,]\d{3})+|\d/\d|\d*[.,]?\d+|\b` + numberWord + `(?:[ -]` + numberWord + `)*)(?: \(\d+\))?(?: AN?)?[ -]?` +
		`(?P<unit>(?:NAUTICAL |NAUT\.? ?|SEA |N\.? ?)?MILL?ES?\b|N\.?M[SI]?\b\.?|KMS?\b|KILOMET\w+|MET(?:ER|RE)S?\b|MTRS?\b|M\b|CABLES?\b|CBL\b|YARDS?\b|YDS\b|МИЛ\pL*|КМ|МЕТР\pL*|КАБ\pL*|КБТ|М)`

	radiusForms = regexp.MustCompile(`(?:RADIUS|RAYON|РАДИУС\pL*|(?P<axis>SECTOR LENGTH|(?:LARGE|MAJOR) AXIS))(?: OF| IS| DE)?(?: APPROX\w*\.?| ABOUT)?[ :=]*` + distance + `|` + distance + ` (?:IN )?(?:RADIUS|CIRCLE)`)
	// "5 MILES OF", with nothing after it but the name of the place. "5 MILES NORTH OF" is no radius.
	withinForms = regexp.MustCompile(`\bWITHIN(?: A DISTANCE OF| AN?)? ` + distance + `(?: (?:OF|FROM|AROUND|EITHER SIDE|ON EITHER SIDE|EACH SIDE)\b|[: ]*$)|` +
		distance + ` (?:EITHER SIDE|EACH SIDE|AROUND)\b|^ ?` + distance + ` OF\b`)
	radiusWords = regexp.MustCompile(`RADIUS|RAYON|РАДИУС|\bCIRCK?LE\b|\bWITHIN (?:\S+ ){0,5}?[\d.,*]*(?:MILES?|NM|METE?RE?S)\b`)
	// "WITHIN 40 MILES OF THIS POSITION", or with nothing after it.
	withinAfter = regexp.MustCompile(`\bWITHIN ` + distance + `(?: (?:OF|FROM|AROUND) (?:THIS|THE|ABOVE|EACH|THAT)|[.,]| ?$| NNNN)`)
	// What may come between a position and a radius that is its own.
	straightAfter = regexp.MustCompile(`^[ ,.;(]*(?:AND |WITH |AN? )*$|^[ ,.]*TRUE BEARING[\d .:°-]*$`)
	// A radius that is of something else, such as a moving ship.
	ofAnother = regexp.MustCompile(`^ (?:OF|FROM|AROUND) (?:ANY|ALL|THE)? ?(?:VESSEL|SHIP|UNIT|TOW)`)
)

// radiusBefore reads the sentence that leads to some positions.
func (t *text) radiusBefore(sentence span) radius {
	matches := t.find(radiusForms, sentence)
	if len(matches) == 0 {
		matches = t.find(withinForms, sentence)
	}
	if len(matches) > 0 {
		return t.readRadius(matches[len(matches)-1])
	}
	isGiven := radiusWords.MatchString(t.of(sentence))
	return radius{given: isGiven, doubtful: isGiven}
}

// radiusAfter reads the words that follow some positions, as in "FISHING PROHIBITED WITHIN A RADIUS OF 100 METRES".
func (t *text) radiusAfter(tail span) radius {
	const furthest = 200 // characters: about three lines
	tail.end = min(tail.end, tail.start+2*furthest)
	matches := append(t.find(radiusForms, tail), t.find(withinAfter, tail)...)
	for _, m := range matches {
		isAccuracy := strings.HasSuffix(t.flat[:m.start], "ACCURATE ")
		if m.start-tail.start < furthest && !isAccuracy && !ofAnother.MatchString(t.flat[m.end:]) {
			return t.readRadius(m)
		}
	}
	isUnread := len(matches) == 0 && strings.Contains(t.of(span{tail.start, min(tail.end, tail.start+furthest)}), "RADIUS")
	return radius{given: isUnread, doubtful: isUnread}
}

// sizeWords speak of a size, in forms that we read and in many that we do not. RADIUS may have lost a letter.
var sizeWords = regexp.MustCompile(`[R*][A*][D*][I*][U*]S|\bDIAMETER|\bR ?= ?\d|\b(?:EITHER|BOTH|EACH) SIDES?\b|\b(?:WITHIN|UP TO) ` + distance +
	`|` + distance + ` (?:\pL+ ){0,2}ZONE\b`)

// unreadSizes returns where the text speaks of a size that none of some figures has taken.
func (t *text) unreadSizes(figures []figure) (places []int) {
	const samePhrase = len("WITHIN A DISTANCE OF ")
	for _, m := range t.find(sizeWords, t.whole()) {
		isTaken := slices.ContainsFunc(figures, func(f figure) bool {
			phrase := f.radius.written.widened(samePhrase)
			return f.radius.miles > 0 && m.end > phrase.start && m.start < phrase.end
		})
		if !isTaken && strings.Count(t.of(m.span), string(lost)) <= 2 && !ofAnother.MatchString(t.flat[m.end:]) {
			places = append(places, m.start)
		}
	}
	return places
}

// ownRadiusEnd returns where a radius ends that follows an item at once, unless the item has had one before it.
func (t *text) ownRadiusEnd(it item, after span) (end int, found bool) {
	matches := t.find(radiusForms, after)
	if len(matches) == 0 || !straightAfter.MatchString(t.of(span{after.start, matches[0].start})) {
		return 0, false
	}
	leadsOn := ofNext.MatchString(t.flat[matches[0].end:after.end])
	return matches[0].end, !leadsOn && t.radiusBefore(t.lastSentence(it.lead)).miles == 0
}

var ofNext = regexp.MustCompile(`^ (?:OF|FROM|AROUND|CENTE?RED|ИЗ) `)

const (
	metresInMile = 1852
	metresInYard = 0.9144
	// M is a mile on a chart, and a metre in some texts. It is taken for a metre from 50 up, and is in doubt between 10 and 100.
	fewestMetres, mostPlainMiles, fewestPlainMetres = 50, 10, 100
	// mostMiles is more than any service has closed. It keeps a circle within a hemisphere.
	mostMiles = 1000
)

func (t *text) readRadius(m match) radius {
	amount, unit := m.spanOf("amount"), m.group("unit")
	r := radius{given: true, written: m.span, doubtful: m.group("axis") != "" || t.inDoubt(span{amount.start, m.spanOf("unit").end}.widened(1))}
	isMiles := strings.Contains(unit, "MIL") || strings.HasPrefix(unit, "N") || strings.HasPrefix(unit, "МИЛ")
	r.miles = readAmount(t.of(amount), !isMiles)
	switch {
	case isMiles:
		r.doubtful = r.doubtful || thousands.MatchString(t.of(amount))
	case unit == "M" || unit == "М":
		r.doubtful = r.doubtful || r.miles > mostPlainMiles && r.miles < fewestPlainMetres
		if r.miles >= fewestMetres {
			r.miles /= metresInMile
		}
	case strings.HasPrefix(unit, "C") || strings.HasPrefix(unit, "КАБ") || unit == "КБТ":
		r.miles /= 10
	case strings.HasPrefix(unit, "K") || unit == "КМ":
		r.miles *= 1000.0 / metresInMile
	case strings.HasPrefix(unit, "Y"):
		r.miles *= metresInYard / metresInMile
	default:
		r.miles /= metresInMile
	}
	// "1 1/2", "2. 5"
	if numberBeforeAmount.MatchString(t.flat[max(0, amount.start-len("2. ")):amount.start]) && !t.startsLine(amount.start) {
		r.doubtful = r.doubtful || !t.startsLine(amount.start-len("2. "))
	}
	isMixedNumber := strings.Contains(t.of(amount), "/") && wholeBeforeFraction.MatchString(t.flat[max(0, amount.start-len("1-")):amount.start])
	r.doubtful = r.doubtful || isMixedNumber || secondDistance.MatchString(t.flat[m.spanOf("unit").end:])
	if before := t.runeBefore(amount.start); !(r.miles > 0 && r.miles <= mostMiles) || strings.ContainsRune("*0123456789", before) {
		return radius{given: true, doubtful: true}
	}
	return r
}

var (
	numberBeforeAmount  = regexp.MustCompile(`\d[.,]? $`)
	wholeBeforeFraction = regexp.MustCompile(`\d[ -]$`)
	// "5 NM TO 50 NM"
	secondDistance = regexp.MustCompile(`^ ?(?:TO|-|AND) ?` + distance)
)

var thousands = regexp.MustCompile(`^[1-9]\d{0,2}(?:[ ,]\d{3})+$`)

// readAmount takes a comma for a decimal point, unless it may part thousands.
func readAmount(written string, mayBeThousands bool) float64 {
	if mayBeThousands && thousands.MatchString(written) {
		return number(strings.ReplaceAll(written, ",", ""))
	}
	if over, under, isFraction := strings.Cut(written, "/"); isFraction {
		return number(over) / number(under)
	}
	if strings.ContainsAny(written, "0123456789") {
		return number(written)
	}
	return readNumberWords(strings.FieldsFunc(written, func(r rune) bool { return r == ' ' || r == '-' }))
}

func readNumberWords(words []string) (amount float64) {
	decimal := 0.0 // the worth of the next digit, once DECIMAL has come
	for i, word := range words {
		unit, ten := slices.Index(units, word), slices.Index(tens, word)
		switch {
		case word == "ONE" && slices.Contains(words[i:], "HALF") && i+1 < len(words) && words[i+1] == "HALF":
		case unit >= 0 && decimal > 0:
			amount += float64(unit) * decimal
			decimal /= 10
		case unit >= 0 && i > 0 && slices.Contains(units, words[i-1]):
			amount = 10*amount + float64(unit) // TWO FIVE, as it is spoken
		case unit >= 0:
			amount += float64(unit)
		case ten >= 0:
			amount += float64(20 + 10*ten)
		case word == "HUNDRED":
			hundreds := math.Mod(amount, 1000) // the thousands before them stay as they are
			amount = amount - hundreds + 100*hundreds
		case word == "THOUSAND":
			amount *= 1000
		case word == "HALF":
			amount += 0.5
		case word == "DECIMAL" || word == "POINT":
			decimal = 0.1
		}
	}
	return amount
}
