package email

import (
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// longestText bounds the work on a text that is far too long.
const longestText = 256 << 10

// reduce returns what a ship is to get of a mail. It drops only what the ship has seen, and marks every other cut.
// The text ends by naming the attachments, which is right for a teleprinter; exact mail takes that line off.
func (b *Inbox) reduce(ship core.Ship, a *arrival, known []knownText) (text string, _ []core.Attachment, _ error) {
	carried, left := b.sortFiles(a.Files)
	notes := mailfile.NotSent(left) + mailfile.NotSent(carried)
	length := func(text string) int {
		if atLeast := len(text) / utf8.UTFMax; atLeast > b.config.MaxCharacters {
			return atLeast
		}
		return utf8.RuneCountInString(airtext.Prepare(ship.Alphabet, a.subject+"\n"+text))
	}
	text = strings.TrimSuffix(a.Text, "\n")
	if len(text) <= max(longestText, b.config.MaxCharacters*utf8.UTFMax) {
		text = withoutQuotations(mailfile.ShortenLinks(text), known, a.isReply())
	}
	characters := length(text)
	if characters > b.config.MaxCharacters && a.isReply() {
		text = cutHistory(text, a.subject, func(text string) bool { return length(text) <= b.config.MaxCharacters })
		characters = length(text)
	}
	if characters > b.config.MaxCharacters {
		return "", nil, tooLong(characters, b.config.MaxCharacters)
	}
	var attachments []core.Attachment
	for _, file := range carried {
		attachments = append(attachments, core.Attachment{Name: file.Name, Type: file.Type, Content: file.Content})
	}
	return text + notes, attachments, nil
}

func tooLong(characters, limit int) error {
	const format = "the text is too long for radio telex, which sends %d characters a second: " +
		"the limit is %d characters (%d minutes), and it has at least %d"
	return refusal{552, fmt.Sprintf(format, charactersInSecond, limit, limit/charactersInSecond/60, characters)}
}

// sortFiles chooses those that are worth their air time: not logos, and small.
func (b *Inbox) sortFiles(files []mailfile.File) (carried, left []mailfile.File) {
	const mostFiles = 10
	room := b.config.MaxAttachmentBytes
	for _, file := range files {
		if file.Inline || len(file.Content) > room || len(carried) == mostFiles {
			left = append(left, file)
			continue
		}
		carried, room = append(carried, file), room-len(file.Content)
	}
	return carried, left
}

// cutHistory shortens the earlier mail under a reply, from its oldest end. It never cuts the writer's own words.
func cutHistory(text, subject string, fits func(string) bool) string {
	const mostLines = 1 << 16
	lines := splitLines(text)
	start := historyStart(lines, subject)
	if start <= 0 || len(lines) > mostLines {
		return text
	}
	upTo := func(end int) string {
		cut := utf8.RuneCountInString(joinLines(lines[end:]))
		return strings.TrimRight(joinLines(lines[:end]), "\n> ") + fmt.Sprintf("\n(%d characters of earlier mail cut)", cut)
	}
	end := start + sort.Search(len(lines)-start, func(more int) bool { return !fits(upTo(start + more + 1)) })
	if end == len(lines) {
		return text
	}
	unquoted := slices.IndexFunc(lines[end:], func(l line) bool { return l.depth == 0 && l.hasWords() })
	if lines[start].depth > 0 && unquoted >= 0 && !lines[end+unquoted].startsSignature() {
		return text // there is an answer among or below the quotations
	}
	return upTo(end)
}

// historyStart finds the first line that is quoted, or that opens the heading of an earlier mail on the subject. It is -1 if there is none.
func historyStart(lines []line, subject string) int {
	for i := range lines {
		block := lines[i:min(i+mostFields, len(lines))]
		isHeading := startsWithFromAndDate(block) &&
			slices.ContainsFunc(block, func(l line) bool { return l.givesSubject(subject) })
		if lines[i].depth > 0 || isHeading {
			return i
		}
	}
	return -1
}
