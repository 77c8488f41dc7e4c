package mailfile

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
)

// A Header is a mail's or a part's fields, in their order.
type Header []Field

// A Field has its value unfolded, but not decoded.
type Field struct{ Name, Value string }

var (
	fieldStart = regexp.MustCompile(`^([!-9;-~]+)[ \t]*:`)
	// usualField is the name of one that no line of text, such as "ETA: 1400", would have.
	usualField = regexp.MustCompile(`(?i)-|^(from|to|cc|bcc|subject|date|sender|received|references|importance|precedence)$`)
)

// splitHeader takes text with "\n" line ends. A line that is no field is skipped if a usual field follows it.
// Otherwise the blank line is missing, and the body starts after the last usual field.
func splitHeader(raw []byte) (header Header, body []byte) {
	const longestField = 64 << 10
	body = raw
	sure, broken := 0, false // the fields up to the body; whether a line since then was no field
	for rest := raw; len(rest) > 0; {
		var line []byte
		line, rest, _ = bytes.Cut(rest, []byte("\n"))
		line = line[:min(len(line), longestField)]
		start := fieldStart.FindSubmatch(line)
		switch {
		case len(line) == 0 && !broken:
			return header, rest
		case len(line) == 0:
			return header[:sure], body
		case start != nil:
			header = append(header, Field{string(start[1]), strings.TrimSpace(string(line[len(start[0]):]))})
			if usualField.Match(start[1]) {
				sure, broken = len(header), false
			}
		case len(header) > 0 && !broken && (line[0] == ' ' || line[0] == '\t'):
			if last := &header[len(header)-1]; len(last.Value) < longestField {
				last.Value = strings.TrimSpace(last.Value + " " + strings.TrimSpace(string(line)))
			}
		default:
			broken = true
		}
		if sure == len(header) && !broken {
			body = rest
		}
	}
	return header[:sure], body
}

// All returns the value of each field of a name.
func (h Header) All(name string) (values []string) {
	for _, field := range h {
		if strings.EqualFold(field.Name, name) {
			values = append(values, field.Value)
		}
	}
	return values
}

// Get returns the first, or "".
func (h Header) Get(name string) string { return append(h.All(name), "")[0] }

// Text returns a field decoded, on one line.
func (h Header) Text(name string) string { return decodeWords(h.Get(name)) }

var messageID = regexp.MustCompile(`<([!-;=?-~]{1,250})>`)

// IDs returns the Message-IDs in a field, without their brackets.
func (h Header) IDs(name string) (ids []string) {
	for _, id := range messageID.FindAllStringSubmatch(h.Get(name), -1) {
		ids = append(ids, id[1])
	}
	return ids
}

const encodedWordForm = `=\?([^?\s*]+)[^?\s]*\?([bBqQ])\?([^?]*)\?=`

var (
	encodedWord  = regexp.MustCompile(encodedWordForm)
	encodedWords = regexp.MustCompile(encodedWordForm + `(?:\s*` + encodedWordForm + `)*`)
)

// decodeWords follows RFC 2047, but also takes raw bytes and a character that is split between two words.
func decodeWords(value string) string {
	return OneLine(encodedWords.ReplaceAllStringFunc(decodeText([]byte(value), ""), func(run string) string {
		var text, label string
		var pending []byte
		for _, word := range encodedWord.FindAllStringSubmatch(run, -1) {
			if !strings.EqualFold(word[1], label) {
				text, pending, label = text+decodeText(pending, label), nil, word[1]
			}
			if strings.EqualFold(word[2], "b") {
				pending = append(pending, decodeBase64([]byte(word[3]))...)
			} else {
				pending = append(pending, decodeQuotedPrintable([]byte(strings.ReplaceAll(word[3], "_", " ")))...)
			}
		}
		return text + decodeText(pending, label)
	}))
}

// OneLine turns each run of spaces and control characters into one space.
func OneLine(text string) string {
	isGap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "?"), isGap), " ")
}

var parameter = regexp.MustCompile(`[;\s]\s*([\w-]+)(\*\d*)?(\*)?\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))`)

// keyword returns a field's value without its parameters, in lower case.
func (h Header) keyword(name string) string {
	words := strings.FieldsFunc(strings.ToLower(h.Get(name)), func(r rune) bool { return strings.ContainsRune("; \t\"(", r) })
	return append(words, "")[0]
}

// parameter takes the last of a repeated one, a value that lacks its quotes, and the pieces of RFC 2231.
func (h Header) parameter(field, name string) (value string) {
	extended := false
	for _, found := range parameter.FindAllStringSubmatch(h.Get(field), -1) {
		if !strings.EqualFold(found[1], name) {
			continue
		}
		section := strings.TrimPrefix(found[2], "*")
		if section == "" || section == "0" {
			value, extended = "", found[2] == "*" || found[3] == "*"
		}
		value += strings.ReplaceAll(found[4], `\"`, `"`) + strings.Trim(found[5], ` "`)
	}
	if parts := strings.SplitN(value, "'", 3); extended && len(parts) == 3 {
		label, escaped := parts[0], strings.NewReplacer("=", "=3D", "%", "=").Replace(parts[2])
		return decodeText(decodeQuotedPrintable([]byte(escaped)), label)
	}
	return value
}
