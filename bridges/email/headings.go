package email

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// What a mail program puts over a quotation is known by its shape, so that any language will do.
// The writer's own lines may have a shape like it, so a heading in doubt is left in.
var (
	headingField = regexp.MustCompile(`^\*?\pL[\pL\pM\pZ-]{0,20}[:：]\*?`)
	rule         = regexp.MustCompile(`^(?:[-_=]{3,}|-{2,}[\pL ]{1,40}-{2,})$`)
	// fieldDate may lack its year. A wholeDate has its day, month and year, so that "at 1930" is none.
	fieldDate = regexp.MustCompile(`\b(?:19|20)\d\d\b|\b\d\d?[/.-]\d\d?[/.-]\d\d\b|\pL.*\d.*\d:\d\d\b`)
	wholeDate = regexp.MustCompile(`\b\d\d?[/.-] ?\d\d?[/.-] ?\d\d|\b\d{4}[/.年-] ?\d\d?[/.月-]|` +
		`\b\d\d?\S* (?:de )?\pL{3,}\S* (?:de )?20\d\d\b|\pL{3,}\S* \d\d?\S* 20\d\d\b`)
	timeOfDay = regexp.MustCompile(`\d[:.]\d\d\b`)
	// An attribution opens with "On" in some language, or else with a day of the week or the date itself.
	openingWord     = regexp.MustCompile(`(?i)^(?:(?:on|at|le|am|el|il|em|op|den|dne|dnia|w dniu|στις) |在)`)
	openingDate     = regexp.MustCompile(`^(?:\pL{2,11}\.?, )?\d|^\pL{2,4}\. \d`)
	attributionVerb = regexp.MustCompile(`(?i)(?:wrote|writes|a écrit|escribió|escreveu|ha scritto|` +
		`pisze|пишет|написал\S*|napisał\S*|写道|>)\pZ*[:：]$|` +
		`\b(?:schrieb|schreef|skrev)\b.*:$`) // these come before the name
	addressesReader = regexp.MustCompile(`(?i)\s(you|I|we)\s`)
	importance      = regexp.MustCompile(`^Importance: (High|Low)$`)
	addressAtEnd    = regexp.MustCompile(`@[\w.-]+[>\]);,]*$`)
	subjectTag      = regexp.MustCompile(`^\s*\[[^\]]*\]`)
	// filterWarning is what a mail filter puts at the top of mail from outside.
	filterWarning = regexp.MustCompile(`(?i)(?:originated|came|sent) from outside|external (?:(?:e-?)?mail|sender)\b|don.t often get e-?mail from`)
)

// headingAbove returns where the heading of a quotation of known starts, or at if it has none. It looks no higher than floor.
func headingAbove(lines []line, floor, at int, known *knownText) int {
	end := aboveWarning(lines, floor, lastWithWords(lines, floor, at))
	if end < floor {
		return at
	}
	start := attributionStart(lines, floor, end, known)
	if start < 0 {
		start = fieldsStart(lines, floor, end, known)
	}
	if start < 0 {
		return at
	}
	switch above := lastWithWords(lines, floor, start); {
	case above < floor || !rule.MatchString(lines[above].bare):
		return start
	case lines[above].bare == mailfile.ForwardHeading:
		return at
	default:
		return above
	}
}

// aboveWarning returns the last line before the paragraph that ends at end, if that is a filter's warning, and otherwise end.
func aboveWarning(lines []line, floor, end int) int {
	const longest = 4 // lines
	for start := end; start >= max(floor, end+1-longest) && lines[start].hasWords(); start-- {
		if filterWarning.MatchString(lines[start].bare) {
			return lastWithWords(lines, floor, start)
		}
	}
	return end
}

func lastWithWords(lines []line, floor, before int) int {
	at := before - 1
	for at >= floor && !lines[at].hasWords() {
		at--
	}
	return at
}

// attributionStart finds "On DATE, NAME wrote:", which may be wrapped once. It is -1 if the lines up to end are not that.
func attributionStart(lines []line, floor, end int, known *knownText) int {
	last := lines[end].bare
	// It is wrapped only if it is long, as it is with an address.
	if end > floor && lines[end-1].hasWords() && !strings.HasSuffix(lines[end-1].bare, ":") && !wholeDate.MatchString(last) {
		if wrapped := lines[end-1].bare + " " + last; strings.Contains(wrapped, "@") && isDatedAttribution(wrapped, known) {
			return end - 1
		}
	}
	// With the author's address, a date, a time and a colon, the order of the words does not matter.
	isFull := known.isAddressedIn(last) && wholeDate.MatchString(last) && timeOfDay.MatchString(last) && strings.HasSuffix(last, ":")
	before, _, _ := strings.Cut(last, "<")
	words := strings.Fields(attributionVerb.ReplaceAllString(before, ""))
	isBare := len(words) == 1 && known.isNamedIn(last) && attributionVerb.MatchString(last) // "UFGE wrote:"
	if isFull || isBare || isDatedAttribution(last, known) {
		return end
	}
	return -1
}

func isDatedAttribution(text string, known *knownText) bool {
	const longestEnd = 5 // words after the date, as in "PM, Ada King Lovelace wrote:"
	named, endsInVerb := known.isNamedIn(text) || strings.Contains(text, "@"), attributionVerb.MatchString(text)
	switch {
	case !wholeDate.MatchString(text) || addressesReader.MatchString(text):
		return false
	case named:
		opens := openingWord.MatchString(text) || openingDate.MatchString(text)
		closes := endsInVerb || known.isAddressedIn(text) && strings.HasSuffix(text, ":")
		return opens && closes
	}
	end := text[strings.LastIndexAny(text, "0123456789")+1:]
	return openingWord.MatchString(text) && endsInVerb && len(strings.Fields(end)) <= longestEnd
}

func (l line) isField() bool { return headingField.MatchString(l.bare) }

// value is a field without its name.
func (l line) value() string {
	return strings.TrimSpace(l.bare[len(headingField.FindString(l.bare)):])
}

func (l line) isDateField() bool { return l.isField() && fieldDate.MatchString(l.value()) }

// startsWithFromAndDate reports whether lines begin as Outlook's heading does: with a field, and then a date.
func startsWithFromAndDate(lines []line) bool {
	return len(lines) > 1 && lines[0].isField() && lines[1].isDateField()
}

// givesSubject ignores "Re:" and the like, on either side.
func (l line) givesSubject(subject string) bool {
	if !l.isField() {
		return false
	}
	subject = bareSubject(subject)
	return subject != "" && strings.EqualFold(bareSubject(l.value()), subject)
}

func bareSubject(subject string) string {
	for {
		subject = strings.TrimSpace(subject)
		prefix := cmp.Or(subjectTag.FindString(subject), replySubject.FindString(subject), forwardSubject.FindString(subject))
		if prefix == "" {
			return strings.Join(strings.Fields(subject), " ")
		}
		subject = subject[len(prefix):]
	}
}

func (l line) mayEndHeading(subject string) bool {
	if !l.isField() {
		return false
	}
	return subject == "" || l.givesSubject(subject) ||
		l.isDateField() && timeOfDay.MatchString(l.bare) ||
		addressAtEnd.MatchString(l.bare) ||
		importance.MatchString(l.bare)
}

// mostFields are the lines of the longest heading, with a wrapped list of addresses.
const mostFields = 10

// fieldsStart finds Outlook's From, Sent, To and Subject. It is -1 if the lines up to end are not those of the known mail.
func fieldsStart(lines []line, floor, end int, known *knownText) int {
	const fewest = 3
	if !lines[end].mayEndHeading(known.subject) {
		return -1 // an answer such as "Berth: 9" may have been typed under it
	}
	start := end + 1
	for start > max(floor, end+1-mostFields) && (lines[start-1].isField() || strings.Contains(lines[start-1].bare, "@")) {
		start--
	}
	// The writer's own lines above may look like fields too, so the shortest block that will do is taken.
	for first := end + 1 - fewest; first >= start; first-- {
		block := lines[first : end+1]
		hasDate := slices.ContainsFunc(block, line.isDateField)
		hasSubject := slices.ContainsFunc(block, func(l line) bool { return l.givesSubject(known.subject) })
		// Under another subject, the same words are another mail.
		isSameMail := hasSubject || known.subject == "" && hasDate
		switch from := block[0]; {
		case !from.isField():
		case isSameMail && known.isNamedIn(from.value()) && (hasDate && hasSubject || strings.Contains(from.value(), "@")):
			return first
		// Hotmail starts with the date and the subject.
		case from.isDateField() && block[1].givesSubject(known.subject) && known.isAddressedIn(block[2].bare):
			return first
		// Outlook may give only the author's name, which is not known here. The date comes next.
		case hasSubject && block[1].isDateField() && len(block) > fewest:
			return first
		}
	}
	return -1
}
