package msi

import (
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/sitorgate/sitorgate/core"
)

const (
	itself = `(?:THE MSG|THIS (?:NAV )?(?:MSG|MESSAGES?|WARNINGS?|WARN|NAVWARN|NOTICE|BROADCAST|ONE)|CE MESSAGE|CET AVIS|ESTE AVISO` +
		`|(?:ЭТОТ|ЭТО|НАСТОЯЩ[А-Я]+) (?:НР|НОМЕР|ПРИП|ПРЕДУПРЕЖДЕНИЕ|СООБЩЕНИЕ)|ЭТОТ)`
	// mostCancellations bounds the work on one text. Real ones have up to about ten.
	mostCancellations = 100
	// seriesName has no figures, but for the number of a NAVAREA.
	seriesName = `(?P<series>(?:NAVAREA \d\d? )?(?:\pL[\pL-]*\.? ?){0,6}?)`
)

var (
	// CAN is also a word, so it counts only before THIS.
	cancelVerb = regexp.MustCompile(`\b(?:SELF.)?(?:CANCELS?|CANX|CNL|CXL|ANNULER?|ANNULLA|CANCELAR?)\b|\bCAN THIS\b|ОТМ(?:ЕНИТЬ|ЕНА)?(?:\.| )`)
	// damagedVerb also matches CANCEL itself, and a run of lost characters.
	damagedVerb = regexp.MustCompile(`[C*][A*][N*][C*][E*][L*]`)
	// notAnOrder comes before a CANCEL that is only spoken of.
	notAnOrder = regexp.MustCompile(`\b(?:NOT|TO|WILL|MAY|SHALL|SHOULD|NEVER) $`)
	// conditionBefore is in the words that lead to a CANCEL, on its line.
	conditionBefore = regexp.MustCompile(`\b(?:COMPLETION|WHEN|IF|UPON|AFTER|EFFECT\w*|(?:AT|ON|FROM) \d{6})`)
	selfCancelling  = regexp.MustCompile(`\bSELF.CANCELL?ING\b`)
	itselfForm      = regexp.MustCompile(`^(?:[ ,:]*(?:AND |ET |И )?` + itself + `| ?(?:MSG|MESSAGE)\b)`)
	numberForm      = regexp.MustCompile(`^[ ,:;&]*(?:AND |И )?` + seriesName + `(?:№ ?)?` + serial + `(?: ?\([\d, ]+\))?`)
	navtexForm      = regexp.MustCompile(`^[ ,:;&]*(?:AND )?(?:(?:OUR|MY|NAVTEX|MSG|MESSAGE|WARNING|NAV|WARN|NO\.?|NR\.?) )*(?P<id>[A-Z]{2} ?\d\d)\b`)
	isCancelled     = regexp.MustCompile(`^ ?(?:[A-Z]{3} \d\d )?(?:(?:IS|ARE|HAS BEEN) )?(?:NOW |HEREBY )?CANCELL?ED\b`)
	// "GERMAN NAV WARN 148/23 IS CANCELLED", at the start of a line or a sentence.
	passiveForm = regexp.MustCompile(`^(?:\d\d?\. )?` + seriesName + serial)
	// "THIS MSG EXPIRES"
	passiveItself = regexp.MustCompile(itself + ` (?:(?:IS |WILL BE )?(?:SELF.)?CANCELL?(?:ED|ING)|EXPIRES)\b`)
	// A part of a warning, or a condition, which is more than we can act on.
	partWords = regexp.MustCompile(`\b(?:PARA\w*|ITEMS?|PART|SECTION|POSITIONS?|PSN|OF|IN|FROM|THIS|ESTE|BY|SEE|ALL|ON|AT)\b|ЭТОТ`)
	condition = regexp.MustCompile(`^ ?[,(]? ?(?:(?:ON|AT|FROM|AFTER|WHEN|IF|UPON|WITH|W\.?E\.?F|EFFECTIVE|EXCEPT|ONLY|PARA\w*|ITEMS?|PART|AREA|THRU|TO)\b` +
		`|ПУНКТ|\d{6} ?(?:UTC|Z)\b|\d\d? ` + monthGroup + `|- ?\d)`)
	plainEnd = regexp.MustCompile(`^ ?(?:$|[.,;=]|NNNN|\d\d?[.)] ?\pL)`)
	// "DUE TO WEATHER WHEN WORK ENDS", ", REPLACED BY WZ 9/26 ON 201200 UTC"
	laterCondition = regexp.MustCompile(`^(?: DUE TO | ?[,;])[^.]{0,80}?\b(?:WHEN|IF|UPON|EXPIR\w+|(?:ON|AT|FROM) \d{6})`)
	// These say more of the warning that is cancelled, and take nothing back.
	remark = regexp.MustCompile(`^(?: ?\([A-Z]{2}\d\d\)| DTG \d{6}| DUE TO | \d\d-\d\d-20\d\d| ОПУБЛИКОВАН|(?: И)? ЭТОТ ПУНКТ| AND THIS PARA)`)
)

// A cancellation is what one sentence orders.
type cancellation struct {
	others      []core.Reference
	doubtful    bool // it names another, which is not among those
	endsItself  bool
	expires     time.Time // zero if it ends itself at once
	doubtfulEnd bool
}

func (t *text) readCancellations(w *core.Warning) {
	var all []cancellation
	verbs, passives := t.find(cancelVerb, t.whole()), t.find(passiveItself, t.whole())
	damaged := t.damagedVerbs()
	if len(verbs)+len(passives)+len(damaged) > mostCancellations {
		addDoubt(w, core.DoubtfulCancellation)
		return
	}
	for _, verb := range verbs {
		if notAnOrder.MatchString(t.flat[max(0, verb.start-len(" SHOULD ")):verb.start]) {
			continue
		}
		all = append(all, t.cancellationAt(verb.start, verb.start+len(strings.TrimSuffix(t.of(verb.span), " THIS"))))
	}
	for _, m := range passives {
		all = append(all, t.ownEnd(cancellation{}, m.start, m.end))
	}
	if m := t.find(selfCancelling, t.whole()); len(m) > 0 && len(passives) == 0 && len(verbs) > 0 {
		all = append(all, t.ownEnd(cancellation{}, m[0].start, m[0].end))
	}
	all = append(all, t.passiveCancellations()...)
	// Whatever follows a damaged verb is only put in doubt.
	for _, verb := range damaged {
		c := t.cancellationAt(verb.start, verb.end)
		all = append(all, cancellation{doubtful: c.doubtful || len(c.others) > 0, doubtfulEnd: c.endsItself})
	}
	endsAtOnce := false
	for _, c := range all {
		for _, other := range c.others {
			if !slices.Contains(w.Cancels, other) {
				w.Cancels = append(w.Cancels, other)
			}
		}
		if c.doubtful {
			addDoubt(w, core.DoubtfulCancellation)
		}
		if c.doubtfulEnd {
			addDoubt(w, core.DoubtfulExpiry)
		}
		if c.expires.After(w.Expires) {
			w.Expires = c.expires
		}
		endsAtOnce = endsAtOnce || c.endsItself && c.expires.IsZero() && !c.doubtfulEnd
	}
	switch {
	case slices.Contains(w.Doubts, core.DoubtfulExpiry):
		w.Expires = time.Time{}
	case !endsAtOnce || !w.Expires.IsZero():
	case len(w.Doubts) > 0 || len(w.Shapes) > 0:
		addDoubt(w, core.DoubtfulExpiry) // it has more to say than its own end, so its time may have been left out
	default:
		w.Expires = t.received
	}
}

// othersAt reads the list of warnings that follows a verb.
func (t *text) othersAt(verbStart, at int) (c cancellation, end int) {
	series := ""
	for first := true; ; first = false {
		reference, m, found := t.referenceAt(at)
		if !found {
			break
		}
		if !first && !listGoesOn.MatchString(t.of(m.span)) && reference.Series != series {
			break
		}
		if reference.Navtex == "" && len(seriesKey(reference.Series)) == 0 && !first {
			reference.Series = series
		}
		if !first && reference.Navtex == "" && reference.Year == 0 && !plainEnd.MatchString(t.flat[m.end:]) && !joinsList.MatchString(t.flat[m.end:]) {
			break // a number that starts the next clause
		}
		hasWordBeforeSeries := series != "" && strings.HasSuffix(reference.Series, " "+series) // WZ 8/26, NOT WZ 11/26
		if !first && (hasWordBeforeSeries || t.mayStartSentence(m)) {
			c.doubtful = true
			break
		}
		series, at = reference.Series, m.end
		if t.isSure(span{verbStart, m.end}) {
			c.others = append(c.others, reference)
		} else {
			c.doubtful = true
		}
	}
	// In "WZ 8, 9 AND 10/25" the year is that of all three.
	for i := len(c.others) - 2; i >= 0; i-- {
		if c.others[i].Year == 0 && c.others[i].Number != 0 && c.others[i].Series == c.others[i+1].Series {
			c.others[i].Year = c.others[i+1].Year
		}
	}
	return c, at
}

// cancellationAt reads what follows a verb: other warnings, and then perhaps the warning itself.
func (t *text) cancellationAt(verbStart, verbEnd int) cancellation {
	if _, isTime := t.timeAt(verbEnd); isTime {
		return t.ownEnd(cancellation{}, verbStart, verbEnd)
	}
	c, at := t.othersAt(verbStart, verbEnd)
	m, endsItself := t.at(itselfForm, at)
	endsItself = endsItself && !remark.MatchString(t.flat[at:])
	if len(c.others) > 0 && (t.followsCondition(verbStart) || !endsItself && !t.endsPlainly(at)) {
		c.others, c.doubtful = nil, true
	}
	if endsItself {
		return t.ownEnd(c, verbStart, m.end)
	}
	c.doubtful = c.doubtful || len(c.others) == 0 && t.startsClause(verbStart)
	return c
}

var (
	joinsList  = regexp.MustCompile(`^(?: ?[,&]| AND | И )`)
	listGoesOn = regexp.MustCompile(joinsList.String() + `|^(?: ?;| \d)`)
)

// mayStartSentence is true of the second number in "CANCEL WZ 8/26; WZ 11/26 REFERS", which nothing ties to the list.
func (t *text) mayStartSentence(reference match) bool {
	rest := t.flat[reference.end:]
	_, _, anotherFollows := t.referenceAt(reference.end)
	isListed := anotherFollows || plainEnd.MatchString(rest) || remark.MatchString(rest) || itselfForm.MatchString(rest)
	return !isListed && !joinsList.MatchString(t.of(reference.span))
}

var conditionLine = regexp.MustCompile(`\b(?:(?:UP)?ON COMPLETION|WHEN \S+ (?:IS|ARE|HAS|ENDS)\b)[^.]*$`)

// followsCondition is also true if the word before a verb is damaged, since that may have been NOT.
func (t *text) followsCondition(verbStart int) bool {
	const longestClause = 80 // characters
	start := verbStart
	for start > max(0, verbStart-longestClause) && !t.startsClause(start) {
		start--
	}
	isOnLineBefore := conditionLine.MatchString(t.flat[max(0, verbStart-longestClause):verbStart])
	return isOnLineBefore || conditionBefore.MatchString(t.flat[start:verbStart]) || t.inDoubt(span{max(start, verbStart-len(" NOT ")), verbStart})
}

// endsPlainly is true where nothing follows an order that could limit it.
func (t *text) endsPlainly(at int) bool {
	rest := t.flat[at:]
	switch {
	case laterCondition.MatchString(rest):
		return false
	case remark.MatchString(rest):
		return true
	case condition.MatchString(rest):
		return false
	}
	return plainEnd.MatchString(rest) || t.startsLine(at+1) && !t.inDoubt(span{at, at + len(" WHEN")})
}

func (t *text) startsClause(at int) bool {
	return t.startsLine(at) || strings.HasSuffix(t.flat[:at], ". ")
}

// isSure is false if a number may have more to it than was read.
func (t *text) isSure(s span) bool {
	next := t.runeAt(s.end)
	runsOn := next == '/' || unicode.IsDigit(next) || unicode.IsLetter(next) && !strings.HasPrefix(t.flat[s.end:], "NNNN")
	return !runsOn && !t.inDoubt(span{s.start, s.end + 1})
}

func (t *text) referenceAt(at int) (_ core.Reference, _ match, found bool) {
	if m, isID := t.at(navtexForm, at); isID && !strings.HasPrefix(t.flat[m.end:], "/") && !isShortWord(m.group("id")) {
		return core.Reference{Navtex: strings.ReplaceAll(m.group("id"), " ", "")}, m, true
	}
	m, found := t.at(numberForm, at)
	if !found || partWords.MatchString(m.group("series")) {
		return core.Reference{}, m, false
	}
	series := m.group("series")
	// With no year, only its series shows that a number is a warning's. A list may go on with numbers alone.
	isNamed := seriesWords.MatchString(series) || strings.Contains(series, "MSG") || strings.HasPrefix(t.of(m.span), ",") && series == ""
	if m.group("year") == "" && !isNamed || t.isParagraphNumber(m) {
		return core.Reference{}, m, false
	}
	return referenceOf(m, numberWords.ReplaceAllString(series, "")), m, true
}

var numberWords = regexp.MustCompile(`(?:^| )(?:NO|NR|N|НР|NUMBER)\.? ?$`)

// isShortWord is true of "NO 12" and "WZ 12", which are no NAVTEX IDs.
func isShortWord(id string) bool {
	return id[2] == ' ' && slices.Contains([]string{"NO", "NR", "WZ", "NW", "ON", "AT"}, id[:2])
}

func (t *text) isParagraphNumber(m match) bool {
	number := m.spanOf("number")
	return m.group("year") == "" && t.startsLine(number.start) && t.runeAt(number.end) == '.' && len(t.of(number)) == 1
}

var wordsAfter = regexp.MustCompile(`^ [A-Z]{3,} [A-Z]{4,}\b`)

// ownEnd reads the time, if any, at which the warning ends itself.
func (t *text) ownEnd(c cancellation, verbStart, at int) cancellation {
	c.endsItself = true
	expires, isTime := t.timeAt(at)
	if isTime {
		c.expires, c.doubtfulEnd = expires, expires.IsZero()
	} else {
		// On the next line, its time may be in a form that we cannot read. That is unlikely only if it is a notice of cancellation.
		mayGoOn := !plainEnd.MatchString(t.flat[at:]) && (len(c.others) == 0 || !wordsAfter.MatchString(t.flat[at:]))
		c.doubtfulEnd = mayGoOn || !t.endsPlainly(at) || t.followsCondition(verbStart) || t.inDoubt(span{verbStart, at + len(". 1")})
	}
	// Who is cancelled is plain, but not when.
	if len(c.others) > 0 && (c.doubtfulEnd || c.expires.After(t.received)) {
		c.others, c.doubtful = nil, true
	}
	return c
}

func (t *text) passiveCancellations() (all []cancellation) {
	if !strings.Contains(t.flat, "CANCELLED") && !strings.Contains(t.flat, "CANCELED") {
		return nil
	}
	for at := range len(t.flat) {
		if !t.startsClause(at) {
			continue
		}
		m, found := t.at(passiveForm, at)
		if !found || !seriesWords.MatchString(m.group("series")) || partWords.MatchString(m.group("series")) {
			continue
		}
		verb, found := t.at(isCancelled, m.end)
		switch {
		case !found:
		case t.inDoubt(span{at, verb.end}) || !t.endsPlainly(verb.end):
			all = append(all, cancellation{doubtful: true})
		default:
			all = append(all, cancellation{others: []core.Reference{referenceOf(m, numberWords.ReplaceAllString(m.group("series"), ""))}})
		}
	}
	return all
}

// damagedVerbs finds each CANCEL that has lost a letter or two.
func (t *text) damagedVerbs() []match {
	const mostLost = 2 // with more, it may be any word
	return slices.DeleteFunc(t.find(damagedVerb, t.whole()), func(verb match) bool {
		count := strings.Count(t.of(verb.span), string(lost))
		return count == 0 || count > mostLost
	})
}
