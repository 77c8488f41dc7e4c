package warning

import (
	"regexp"
	"slices"
	"strings"
)

// A radius is a distance that makes a circle of a position, or a corridor of a line. A berth to keep is none.
type radius struct {
	given    bool
	miles    float64 // 0 if it cannot be read
	doubtful bool
}

var (
	units = strings.Fields("ZERO ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE TEN ELEVEN TWELVE THIRTEEN FOURTEEN FIFTEEN SIXTEEN SEVENTEEN EIGHTEEN NINETEEN")
	tens  = strings.Fields("TWENTY THIRTY FORTY FIFTY SIXTY SEVENTY EIGHTY NINETY")

	numberWord = `(?:` + strings.Join(slices.Concat(units, tens), "|") + `|HUNDRED|THOUSAND|HALF|DECIMAL|POINT|AND A|AND ONE)\b`
	distance   = `(?P<amount>\d{1,3}(?:[ ,]\d{3})+|\d/\d|\d*[.,]?\d+|\b` + numberWord + `(?:[ -]` + numberWord + `)*)(?: AN?)?[ -]?` +
		`(?P<unit>(?:NAUTICAL |NAUT\.? ?|SEA |N\.? ?)?MILES?\b|N\.?M\b|NMI\b|KM\b|KILOMET\w+|MET(?:ER|RE)S?\b|MTRS?\b|M\b|CABLES?\b|CBL\b|YARDS?\b|YDS\b|МИЛ\pL*|КМ|МЕТР\pL*|КАБ\pL*|КБТ|М)`

	radiusForms = regexp.MustCompile(`(?:RADIUS|РАДИУС\pL*)(?: OF| IS)?(?: APPROX\w*\.?| ABOUT)?[ :=]*` + distance + `|` + distance + ` (?:IN )?RADIUS`)
	// "5 MILES OF", with nothing after it but the name of the place. "5 MILES NORTH OF" is no radius.
	withinForms = regexp.MustCompile(`\bWITHIN(?: A DISTANCE OF| AN?)? ` + distance + `(?: (?:OF|FROM|AROUND|EITHER SIDE|ON EITHER SIDE|EACH SIDE)\b|[: ]*$)|` +
		distance + ` (?:EITHER SIDE|EACH SIDE|AROUND)\b|^ ?` + distance + ` OF\b`)
	radiusWords = regexp.MustCompile(`RADIUS|РАДИУС|\bWITHIN \S+ (?:\S+ )?(?:MILES?|NM|METE?RE?S) `)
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
	matches := t.find(radiusForms, tail)
	for _, m := range matches {
		if m.start-tail.start < furthest && !ofAnother.MatchString(t.flat[m.end:]) {
			return t.readRadius(m)
		}
	}
	isUnread := len(matches) == 0 && strings.Contains(t.of(span{tail.start, min(tail.end, tail.start+furthest)}), "RADIUS")
	return radius{given: isUnread, doubtful: isUnread}
}

const (
	metresInMile = 1852
	metresInYard = 0.9144
	// M is a mile on a chart, and a metre in some texts. Nobody closes less than 50 metres, or writes so of more than 10 miles.
	fewestMetres, mostPlainMiles = 50, 10
	// mostMiles is more than any service has closed. It keeps a circle within a hemisphere.
	mostMiles = 1000
)

func (t *text) readRadius(m match) radius {
	amount, unit := m.spanOf("amount"), m.group("unit")
	r := radius{given: true, doubtful: t.inDoubt(span{amount.start, m.spanOf("unit").end}.widened(1))}
	isMiles := strings.Contains(unit, "MIL") || strings.HasPrefix(unit, "N") || strings.HasPrefix(unit, "МИЛ")
	r.miles = readAmount(t.of(amount), !isMiles)
	switch {
	case isMiles:
	case unit == "M" || unit == "М":
		if r.miles >= fewestMetres {
			r.miles /= metresInMile
		} else if r.miles > mostPlainMiles {
			r.doubtful = true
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
	if before := t.runeBefore(amount.start); !(r.miles > 0 && r.miles <= mostMiles) || strings.ContainsRune("*0123456789", before) {
		return radius{given: true, doubtful: true}
	}
	return r
}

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
		case unit >= 0:
			amount += float64(unit)
		case ten >= 0:
			amount += float64(20 + 10*ten)
		case word == "HUNDRED":
			amount *= 100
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
