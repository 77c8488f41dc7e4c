package msi

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	months        = strings.Fields("JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC")
	russianMonths = strings.Fields("ЯНВ ФЕВ МАР АПР МАЙ ИЮН ИЮЛ АВГ СЕН ОКТ НОЯ ДЕК")
)

const (
	monthGroup = `(?P<month>JAN(?:UARY)?|FEB(?:RUARY)?|MAR(?:CH)?|APR(?:IL)?|MAY|JUNE?|JULY?|AUG(?:UST)?|SEP(?:T(?:EMBER)?)?|OCT(?:OBER)?|NOV(?:EMBER)?|DEC(?:EMBER)?` +
		`|(?:ЯНВ|ФЕВ|МАР|АПР|МА[ЙЯ]|ИЮН|ИЮЛ|АВГ|СЕН|ОКТ|НОЯ|ДЕК)[А-Я]*)`
	yearGroup  = `(?:,? ?(?P<year>20\d\d|\d\d)\b)?`
	zones      = `UTC|GMT|UT|Z|МСК|MSK|LT|LOCAL(?: TIME)?|УТЦ|УТС`
	zoneGroup  = `(?: ?(?P<zone>` + zones + `))?`
	clockGroup = `(?P<hour>\d\d):?(?P<minute>\d\d)`
	dayGroup   = `(?P<day>\d\d?)(?:ST|ND|RD|TH|\.)?`
	timeLead   = `^[ .,:]*(?:AT TIME//|(?:ON|AT|BY|AFTER|LE|В) )?`
)

// timeForms are tried in turn, and the first is the date-time group of S-53.
var timeForms = []*regexp.Regexp{
	regexp.MustCompile(timeLead + `(?P<day>\d\d) ?` + clockGroup + zoneGroup + `(?:,? ?(?:OF )?` + monthGroup + yearGroup + `)?` + zoneGroup),
	regexp.MustCompile(timeLead + clockGroup + zoneGroup + ` (?:ON )?` + dayGroup + ` ?` + monthGroup + yearGroup),
	// Here 2000 is a time of day, and no year.
	regexp.MustCompile(timeLead + dayGroup + ` ?(?:OF )?` + monthGroup + `,? (?:` + clockGroup + ` ?(?P<zone>` + zones + `)|(?P<hour>\d\d):(?P<minute>\d\d))`),
	regexp.MustCompile(timeLead + dayGroup + ` ?(?:OF )?` + monthGroup + yearGroup + `(?:,? (?:AT )?` + clockGroup + zoneGroup + `)?`),
	regexp.MustCompile(timeLead + `(?P<year>20\d\d)-(?P<month>\d\d)-(?P<day>\d\d)(?:,? (?:AT )?` + clockGroup + zoneGroup + `)?`),
}

// moscow has had no summer time since 2011, and this offset since 2014.
var moscow = time.FixedZone("MSK", 3*60*60)

// timeAt reads a time that starts at a place. It is zero if one is there, but cannot be relied on.
func (t *text) timeAt(start int) (_ time.Time, found bool) {
	for _, form := range timeForms {
		if m, matches := t.at(form, start); matches {
			if t.inDoubt(span{start, m.end + len(" 26")}) && !t.endsSurely(m) || t.runsOn(m) {
				return time.Time{}, true
			}
			return t.readTime(m), true
		}
	}
	return time.Time{}, false
}

// endsSurely is true of a time that is whole, with its year, whatever may follow.
func (t *text) endsSurely(m match) bool { return m.group("year") != "" && !t.inDoubt(m.span) }

// afterTime is what surely ends a time.
var afterTime = regexp.MustCompile(`^(?: ГОДА)? ?(?:$|[.;=](?:$|\D|\d\. )|//|NNNN|\d\d?[.)] ?\pL)`)

// runsOn is true if what follows a time may be more of it: its month, its hour or its zone.
func (t *text) runsOn(m match) bool {
	rest := t.flat[m.end:]
	if clockOrZoneAfter.MatchString(rest) || m.group("month") == "" && monthAfter.MatchString(rest) {
		return true
	}
	if afterTime.MatchString(rest) {
		return false
	}
	isWhole := m.group("month") != "" && (m.group("hour") != "" || !hourAfter.MatchString(rest))
	return !isWhole || !t.startsLine(m.end+1) && !remarkAfterTime.MatchString(rest)
}

var (
	hourAfter = regexp.MustCompile(`^\W*(?:AT\b|\d|[QWERTYUIOP]{4} UTC)`)
	// These are a part of a time even after a stop, or on the next line.
	clockOrZoneAfter = regexp.MustCompile(`^[.,;]? (?:AT )?(?:\d{4} ?(?:` + zones + `)|MIDNIGHT|NOON|LOCAL|LT|(?:[AECMPHB]|[CEWA]E|AK|NZ)[SD]T|[CEW]ET)\b`)
	monthAfter       = regexp.MustCompile(`^[.,;]? ` + monthGroup + `\b`)
	remarkAfterTime  = regexp.MustCompile(`^, \pL{5}`)
)

// readTime gives a missing month or year the value that puts the time nearest to that of receipt.
func (t *text) readTime(m match) (nearest time.Time) {
	field := func(name string) int {
		value, _ := strconv.Atoi(m.group(name))
		return value
	}
	day, hour, minute := field("day"), field("hour"), field("minute")
	zone, known := zoneOf(m.group("zone"))
	if !known || minute >= 60 || hour*60+minute > 24*60 {
		return time.Time{}
	}
	if m.group("hour") == "" {
		hour, minute = t.hourOfBareDate(m)
	}
	for _, first := range t.possibleMonths(m) {
		date := time.Date(first.Year(), first.Month(), day, 0, 0, 0, 0, zone)
		candidate := date.Add(time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute).UTC()
		isBeforeItsNumber := m.group("year") == "" && date.Year() < t.ownYear
		if date.Day() == day && !isBeforeItsNumber && (nearest.IsZero() || candidate.Sub(t.received).Abs() < nearest.Sub(t.received).Abs()) {
			nearest = candidate
		}
	}
	// With no month it might as well be the next one, and a warning must not end early.
	if m.group("month") == "" && t.received.Sub(nearest) > 24*time.Hour {
		return time.Time{}
	}
	return nearest
}

// hourOfBareDate follows the US agency, whose warnings end a minute into the day that they name.
// If something in the text lasts until that day, it may last through it.
func (t *text) hourOfBareDate(m match) (hour, minute int) {
	if strings.Contains(t.of(m.span), "AFTER") {
		return 23, 59
	}
	for _, other := range t.find(dayInText, span{0, m.start}) {
		isSameMonth := other.group("month") == "" || monthOf(other.group("month")) == monthOf(m.group("month"))
		// With THRU, it starts a period of a whole year.
		if number(other.group("day")) == number(m.group("day")) && isSameMonth && !strings.HasPrefix(t.flat[other.end:], " THRU") {
			return 23, 59
		}
	}
	return 0, 1
}

var dayInText = regexp.MustCompile(`\b(?:(?P<day>\d\d)\d{4}` + zoneGroup + `(?: ` + monthGroup + `)?|` + dayGroup + ` ?` + monthGroup + `)|\b` + monthGroup + ` (?P<day>\d\d?)\b`)

// zoneOf takes a time with no zone to be in UTC. So it is in Russian warnings too, though they are signed in Moscow time.
func zoneOf(written string) (_ *time.Location, known bool) {
	switch {
	case written == "МСК" || written == "MSK":
		return moscow, true
	case strings.HasPrefix(written, "L"):
		return nil, false
	}
	return time.UTC, true
}

// possibleMonths returns the first day of each.
func (t *text) possibleMonths(m match) (firsts []time.Time) {
	month, year := monthOf(m.group("month")), m.group("year")
	switch {
	case m.group("month") != "" && (month < time.January || month > time.December):
		return nil
	case year != "" && t.startsLine(m.spanOf("year").start) && !afterTime.MatchString(t.flat[m.spanOf("year").end:]):
		return nil // it may be a number that starts the next sentence
	case year != "":
		return []time.Time{time.Date(fullYear(year), month, 1, 0, 0, 0, 0, time.UTC)}
	}
	for step := -1; step <= 1; step++ {
		if month == 0 {
			firsts = append(firsts, time.Date(t.received.Year(), t.received.Month()+time.Month(step), 1, 0, 0, 0, 0, time.UTC))
		} else {
			firsts = append(firsts, time.Date(t.received.Year()+step, month, 1, 0, 0, 0, 0, time.UTC))
		}
	}
	return firsts
}

func monthOf(written string) time.Month {
	if digits, err := strconv.Atoi(written); err == nil {
		return time.Month(digits)
	}
	starts := func(name string) bool {
		return strings.HasPrefix(strings.Replace(written, "МАЯ", "МАЙ", 1), name)
	}
	return time.Month(1 + max(slices.IndexFunc(months, starts), slices.IndexFunc(russianMonths, starts)))
}
