package email

import (
	"regexp"
	"slices"
	"strings"
)

// What a mail program puts over a quotation is known by its shape, so that any language will do.
// The writer's own lines may have a shape like it, so a heading in doubt is left in.
var (
	headingField = regexp.MustCompile(`^\*?\pL[\pL\pM\pZ-]{0,20}[:：]\*?`)
	rule         = regexp.MustCompile(`^(?:[-_=]{3,}|-{2,}[\pL ]{1,40}-{2,})$`)
	dated        = regexp.MustCompile(`\b(?:19|20)\d\d\b|\b\d\d?[/.-]\d\d?[/.-]\d\d\b|\pL.*\d.*\d:\d\d\b`)
	// An attribution opens with "On" in some language, or else with a day of the week or the date itself.
	openingWord     = regexp.MustCompile(`(?i)^(?:(?:on|at|le|am|el|il|em|op|den|dne|dnia|w dniu|στις) |在)`)
	openingDate     = regexp.MustCompile(`^(?:\pL{2,11}\.?, )?\d|^\pL{2,4}\. \d`)
	attributionVerb = regexp.MustCompile(`(?i)(?:wrote|writes|a écrit|escribió|escreveu|ha scritto|pisze|пишет|написал\S*|napisał\S*|写道|>)\pZ*[:：]$|\b(?:schrieb|schreef|skrev)\b.*:$`)
	addressesReader = regexp.MustCompile(`(?i)\b(you|I|we)\b`)
	subjectPrefixes = regexp.MustCompile(`^(?:\s*\[[^\]]*\]|\s*\pL{1,6} ?[:：])*\s*`)
)

// headingAbove returns where the heading of a quotation of known starts, or at if it has none. It looks no higher than floor.
func headingAbove(lines []line, floor, at int, known *knownText) int {
	end := lastWithWords(lines, floor, at)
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
	if above := lastWithWords(lines, floor, start); above >= floor && rule.MatchString(lines[above].bare) {
		return above
	}
	return start
}

func lastWithWords(lines []line, floor, before int) int {
	at := before - 1
	for at >= floor && lines[at].words == "" {
		at--
	}
	return at
}

// attributionStart finds "On DATE, NAME wrote:", which may be wrapped once. It is -1 if the lines up to end are not that.
func attributionStart(lines []line, floor, end int, known *knownText) int {
	isAttribution := func(text string) bool {
		namesAuthor := known.isNamedIn(text) && strings.HasSuffix(text, ":")
		switch {
		case !dated.MatchString(text):
		case (openingWord.MatchString(text) || openingDate.MatchString(text)) && (namesAuthor || strings.Contains(text, "@")):
			return attributionVerb.MatchString(text) || namesAuthor && strings.Contains(text, "@")
		case openingWord.MatchString(text):
			const longestEnd = 5 // words after the date, as in "PM, Ada King Lovelace wrote:"
			end := text[strings.LastIndexAny(text, "0123456789")+1:]
			return attributionVerb.MatchString(text) && len(strings.Fields(end)) <= longestEnd && !addressesReader.MatchString(end)
		}
		startsWithAuthor := known.isNamedIn(strings.Fields(text)[0])
		return namesAuthor && startsWithAuthor && (attributionVerb.MatchString(text) || strings.Contains(text, "@") && dated.MatchString(text))
	}
	// It is wrapped only if it is long, as it is with an address.
	if end > floor && lines[end-1].words != "" && !dated.MatchString(lines[end].bare) {
		if wrapped := lines[end-1].bare + " " + lines[end].bare; strings.Contains(wrapped, "@") && isAttribution(wrapped) {
			return end - 1
		}
	}
	// With the author's address, a date and a colon, the order of the words does not matter.
	last := lines[end].bare
	if isAttribution(last) || known.isAddressedIn(last) && dated.MatchString(last) && strings.HasSuffix(last, ":") {
		return end
	}
	return -1
}

func (l line) isField() bool { return headingField.MatchString(l.bare) }

// value is a field without its name.
func (l line) value() string {
	return strings.TrimSpace(l.bare[len(headingField.FindString(l.bare)):])
}

func (l line) isDateField() bool { return l.isField() && dated.MatchString(l.value()) }

// givesSubject ignores "Re:" and the like, on either side.
func (l line) givesSubject(subject string) bool {
	bare := func(text string) string {
		return strings.Join(strings.Fields(subjectPrefixes.ReplaceAllString(text, "")), " ")
	}
	return l.isField() && bare(subject) != "" && strings.EqualFold(bare(l.value()), bare(subject))
}

// mostFields are the lines of the longest heading, with a wrapped list of addresses.
const mostFields = 10

// fieldsStart finds Outlook's From, Sent, To and Subject. It is -1 if the lines up to end are not those of the known mail.
func fieldsStart(lines []line, floor, end int, known *knownText) int {
	const fewest = 3
	start := end + 1
	for start > max(floor, end+1-mostFields) && (lines[start-1].isField() || strings.Contains(lines[start-1].bare, "@")) {
		start--
	}
	// The writer's own lines above may look like fields too, so the shortest block that will do is taken.
	for first := end + 1 - fewest; first >= start; first-- {
		block := lines[first : end+1]
		hasDate := slices.ContainsFunc(block, line.isDateField)
		hasSubject := slices.ContainsFunc(block, func(l line) bool { return l.givesSubject(known.subject) })
		switch from := block[0]; {
		case !from.isField():
		case known.isNamedIn(from.value()) && (hasDate || hasSubject) && (hasDate && hasSubject || strings.Contains(from.value(), "@")):
			return first
		// Outlook may give only the author's name, which is not known here. The date comes next.
		case hasSubject && block[1].isDateField() && len(block) > fewest:
			return first
		}
	}
	return -1
}
