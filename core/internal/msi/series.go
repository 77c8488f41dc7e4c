package msi

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/core"
)

// serial is 148/23, 125/2026 or 097(T)/25. Some services give no year.
const serial = `(?P<number>\d{1,5})(?: ?\([TP]\))?(?: ?/ ?(?P<year>\d{4}|\d\d))?`

var (
	// A line such as "GERMAN NAV WARN 148/23", "NAVAREA XIX 33/25" or "COASTAL WARNING NOVOROSSIYSK 283".
	numberedLine = regexp.MustCompile(`^\*?(?:\d{6} ?(?:UTC|Z) (?:OF )?[A-Z]{3}(?: \d\d)?\.? )?` +
		`(?P<series>NAVAREA \d\d?\b|[\pL .'/-]*?\pL)(?:[ .:-]+(?:NO|NR|N|НР|NUMBER|№))?[ .:-]*` + serial + `(?:$|[ .,:(=])`)
	seriesWords = regexp.MustCompile(`WARN|NAVAREA|METAREA|HYDRO(?:LANT|PAC|ARC)|\bWZ\b|\bN[./]?W\b|\bMSI\b|\bBNM\b|AVURNAV|AVISO|AVVISO|COSTAVV|NAVTEX MSG|ПРИП|НАВИП|НАВАРЕА`)
	// GALE WARNING 0600 UTC, GALE WARNING 12 MAR
	afterTimeOrDate = regexp.MustCompile(`^(?: ?(?:UTC|GMT|Z|LT|HRS|МСК)\b| ` + monthGroup + `\b|[.:]\d)`)
	otherVerbs      = regexp.MustCompile(`CANCEL|\b(?:CAN|SEE|REF|REFER|FORCE|INFORCE|REPLACES?|AMENDS?)\b|ОТМ`)
)

// ownNumber looks at the first lines. A number in doubt is not taken, or another's cancellation might end this warning.
func (t *text) ownNumber() core.Reference {
	const mostLines = 5
	start := 0
	ends := append(slices.Compact(slices.Clone(t.lineEnds)), len(t.flat))
	for _, end := range ends[:min(len(ends), mostLines)] {
		line := span{min(start, end), end}
		start = end + 1
		for _, m := range t.find(numberedLine, line) {
			series := m.group("series")
			if otherVerbs.MatchString(t.flat[:m.end]) || isCancelled.MatchString(t.flat[m.end:]) {
				return core.Reference{}
			}
			isTime := m.group("year") == "" && afterTimeOrDate.MatchString(t.flat[m.spanOf("number").end:line.end])
			if seriesWords.MatchString(series) && !isTime {
				if t.inDoubt(span{m.spanOf("series").start, m.end}.widened(1)) {
					return core.Reference{}
				}
				return referenceOf(m, series)
			}
		}
	}
	return core.Reference{}
}

func referenceOf(m match, series string) core.Reference {
	r := core.Reference{Series: strings.Trim(series, " .")}
	r.Number, _ = strconv.Atoi(m.group("number"))
	if year := m.group("year"); year != "" {
		r.Year = fullYear(year)
	}
	return r
}

// fullYear takes two digits for a year from 1980 to 2079.
func fullYear(digits string) int {
	const earliest = 1980
	year, _ := strconv.Atoi(digits)
	if len(digits) == 2 {
		year = earliest + (year+100-earliest%100)%100
	}
	return year
}

// genericWords are in the name of many a series, and one service writes them now one way and now another.
var genericWords = strings.Fields(`NAV NAVI NAVIGATION NAVIGATIONAL WARN WARNS WARNING WARNINGS WRNG NAVWARN NAVWARNING NW
	COASTAL LOCAL NO NR N NUMBER MSG MESSAGE STATION RADIO NAVTEX OUR MY THE НР`)

func seriesKey(series string) []string {
	words := strings.FieldsFunc(series, func(r rune) bool { return strings.ContainsRune(" .-", r) })
	return slices.DeleteFunc(words, func(word string) bool { return slices.Contains(genericWords, word) })
}

// isShortFor is true of GER and GERMAN, but not of XII and XIII.
func isShortFor(short, long string) bool {
	const fewestLetters = 3
	isNumeral := strings.Trim(short, "IVX0123456789") == ""
	return short == long || len(short) >= fewestLetters && !isNumeral && strings.HasPrefix(long, short)
}

// sameSeries compares two keys. One station may shorten a name that it also writes in full.
func sameSeries(a, b []string, oneStation bool) bool {
	return slices.EqualFunc(a, b, func(x, y string) bool {
		return x == y || oneStation && (isShortFor(x, y) || isShortFor(y, x))
	})
}
