// Package exact carries mail between two Sitorgates as it was written: compressed, checked
// and resumable. docs/exact-mail.md is its specification.
package exact

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// A Letter is a mail in either direction.
type Letter struct {
	// Number is the station's for a letter to a ship, and that of the mail which it answers for one from a ship.
	Number        int64
	Date          time.Time
	From, Subject string
	To, Cc, Bcc   []string
	ReplyTo       []string
	Text          string
	Files         []mailfile.File
}

// The tags that start the lines of a letter's heading.
const (
	tagNumber, tagDate, tagFrom, tagSubject = 'N', 'D', 'F', 'S'
	tagTo, tagCc, tagBcc, tagFile           = 'T', 'C', 'B', 'A'
	tagReplyTo                              = 'R'
)

// dateBase keeps a count of minutes to five characters.
const dateBase = 36

// Pack returns the letter compressed.
func (l Letter) Pack() []byte {
	var plain bytes.Buffer
	field := func(tag byte, values ...string) {
		for _, value := range values {
			if value != "" {
				plain.WriteString(string(tag) + strings.ReplaceAll(value, "\n", " ") + "\n")
			}
		}
	}
	if l.Number != 0 {
		field(tagNumber, strconv.FormatInt(l.Number, 10))
	}
	if !l.Date.IsZero() {
		field(tagDate, strconv.FormatInt(l.Date.Unix()/60, dateBase))
	}
	field(tagFrom, l.From)
	field(tagReplyTo, l.ReplyTo...)
	field(tagTo, l.To...)
	field(tagCc, l.Cc...)
	field(tagBcc, l.Bcc...)
	field(tagSubject, l.Subject)
	for _, file := range l.Files {
		field(tagFile, fmt.Sprintf("%d %s %s", len(file.Content), strings.ReplaceAll(file.Type, " ", ""), file.Name))
	}
	plain.WriteString("\n" + l.Text)
	for _, file := range l.Files {
		plain.Write(file.Content)
	}
	return compress(plain.Bytes())
}

// unpack is the reverse of Pack. It skips a line whose tag it does not know.
func unpack(packed []byte, mostBytes int) (l Letter, _ error) {
	plain, err := expand(packed, mostBytes)
	if err != nil {
		return l, err
	}
	heading, rest, whole := strings.Cut("\n"+string(plain), "\n\n")
	if !whole {
		return l, errMalformed
	}
	var sizes []int
	for line := range strings.FieldsFuncSeq(strings.ToValidUTF8(heading, "?"), func(r rune) bool { return r == '\n' }) {
		if line[0] != tagFile {
			l.setField(line[0], line[1:])
			continue
		}
		parts := append(strings.SplitN(line[1:], " ", 3), "", "")
		size, err := strconv.Atoi(parts[0])
		if err != nil || size < 0 {
			return l, errMalformed
		}
		l.Files, sizes = append(l.Files, mailfile.File{Type: parts[1], Name: parts[2]}), append(sizes, size)
	}
	for i, size := range slices.Backward(sizes) {
		if size > len(rest) {
			return l, errMalformed
		}
		l.Files[i].Content, rest = []byte(rest[len(rest)-size:]), rest[:len(rest)-size]
	}
	l.Text = strings.ToValidUTF8(rest, "\ufffd")
	return l, nil
}

func (l *Letter) setField(tag byte, value string) {
	switch tag {
	case tagNumber:
		l.Number, _ = strconv.ParseInt(value, 10, 64)
	case tagDate:
		minutes, _ := strconv.ParseInt(value, dateBase, 32)
		l.Date = time.Unix(minutes*60, 0).UTC()
	case tagFrom:
		l.From = value
	case tagSubject:
		l.Subject = value
	case tagReplyTo:
		l.ReplyTo = append(l.ReplyTo, value)
	case tagTo:
		l.To = append(l.To, value)
	case tagCc:
		l.Cc = append(l.Cc, value)
	case tagBcc:
		l.Bcc = append(l.Bcc, value)
	}
}

var repeatSubject = regexp.MustCompile(`^RPT (\d+)`)

// LetterOf returns what waits in a mailbox as a teleprinter gets it, with its files only named.
func LetterOf(d core.Delivery) Letter {
	l := Letter{Number: d.ShipNumber(), Date: d.Created, From: d.From, ReplyTo: d.ReplyTo, Subject: d.Subject, Text: d.Text}
	if repeat := repeatSubject.FindStringSubmatch(d.Subject); repeat != nil && l.Number == 0 {
		l.Number, _ = strconv.ParseInt(repeat[1], 10, 64)
	}
	return l
}

// DuplicateNote heads a letter that may have come before.
const DuplicateNote = "POSSIBLE DUPLICATE MESSAGE"

// Heading is that of the plain dialogue, which scripts/bundled/coast/mailboxes.lua writes.
func (l Letter) Heading(mayBeDuplicate bool) (heading string) {
	if mayBeDuplicate {
		heading = DuplicateNote + "\n"
	}
	heading += l.Date.UTC().Format("021504 UTC\n")
	if l.From != "" {
		heading += "FROM " + mailfile.OneLine(l.From) + "\n"
	}
	if len(l.ReplyTo) > 0 {
		heading += "REPLY TO " + mailfile.OneLine(strings.Join(l.ReplyTo, " ")) + "\n"
	}
	if l.Subject != "" {
		heading += "SUBJECT " + mailfile.OneLine(l.Subject) + "\n"
	}
	return heading
}
