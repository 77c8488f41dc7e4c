package email

import (
	"regexp"
	"strings"
)

// What a mail program puts over a quotation is known by its shape, so that any language will do.
var (
	headingField = regexp.MustCompile(`^\*?\pL[\pL\pM -]{0,20}[:：]`)
	rule         = regexp.MustCompile(`^(?:[-_=]{3,}|-{2,}[\pL ]{1,40}-{2,})$`)
	dated        = regexp.MustCompile(`(?i)\d[:.]\d\d\b|\b(?:19|20)\d\d\b|^on (?:mon|tue|wed|thu|fri|sat|sun)`)
	wrote        = regexp.MustCompile(`(?i)(?:wrote|writes|a écrit|escribió|escreveu|ha scritto|пишет|написал\S*|写道|>)\s*[:：]$|\b(?:schrieb|schreef|skrev)\b.*:$`)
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
	text := ""
	for start := end; start >= max(floor, end-1) && lines[start].words != ""; start-- {
		text = strings.TrimSpace(lines[start].bare + " " + text)
		namesAuthor := strings.Contains(text, "@") && known.isNamedIn(text) && strings.HasSuffix(text, ":")
		if dated.MatchString(text) && (wrote.MatchString(text) || namesAuthor) {
			return start
		}
	}
	return -1
}

// fieldsStart finds Outlook's From, Sent, To and Subject. It is -1 if the lines up to end are not those of the known mail.
func fieldsStart(lines []line, floor, end int, known *knownText) int {
	const fewest, most = 2, 7
	start := end + 1
	for start > floor && headingField.MatchString(lines[start-1].bare) {
		start--
	}
	// The writer's own lines may look like fields too, so the heading starts where the author is named.
	for first := start; first <= end; first++ {
		if known.isNamedIn(lines[first].bare) && end+1-first >= fewest && end+1-first <= most {
			return first
		}
	}
	hasSubject := known.subject != "" && strings.Contains(strings.ToUpper(joinLines(lines[start:end+1])), known.subject)
	if hasSubject && end+1-start > fewest && end+1-start <= most {
		return start
	}
	return -1
}
