package mailfile

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/emersion/go-message/charset"

	"github.com/sitorgate/sitorgate/internal/textfile"
)

// A Header is a mail's or a part's fields, in their order.
type Header []Field

// A Field has its value unfolded, but not decoded.
type Field struct{ Name, Value string }

var fieldStart = regexp.MustCompile(`^([!-9;-~]+)[ \t]*:`)

// splitHeader takes text with "\n" line ends. A line that is no field is skipped if
// a field follows it, and otherwise starts the body.
func splitHeader(raw []byte) (header Header, body []byte) {
	const longestField = 64 << 10
	body = raw
	for rest := raw; len(rest) > 0; {
		var line []byte
		line, rest, _ = bytes.Cut(rest, []byte("\n"))
		start := fieldStart.FindSubmatch(line)
		switch {
		case len(line) == 0 && len(body) == len(rest)+1:
			return header, rest
		case len(line) == 0:
			return header, body
		case start != nil:
			header = append(header, Field{string(start[1]), strings.TrimSpace(string(line[len(start[0]):]))})
			body = rest
		case len(header) > 0 && (line[0] == ' ' || line[0] == '\t'):
			if last := &header[len(header)-1]; len(last.Value) < longestField {
				last.Value = strings.TrimSpace(last.Value + " " + strings.TrimSpace(string(line)))
			}
			body = rest
		}
	}
	return header, body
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

// decodeText works out the encoding if the label is missing, unknown or plainly wrong.
func decodeText(data []byte, label string) string {
	label = strings.ToLower(label)
	if bytes.Contains(data, []byte("\x1b$B")) {
		label = "iso-2022-jp" // its escape, in what otherwise passes for ASCII
	}
	isWide := strings.HasPrefix(label, "utf-16") || strings.HasPrefix(label, "utf-32")
	// Text in another encoding is hardly ever valid UTF-8 by chance.
	isUTF8 := !isWide && utf8.Valid(data) && utf8.RuneCount(data) < len(data)
	switch label {
	case "iso-8859-1", "latin1":
		label = "windows-1252" // as mail readers take it
	case "", "us-ascii", "ascii", "utf-8", "utf8":
		isUTF8 = true
	}
	if !isUTF8 {
		if decoder, err := charset.Reader(label, bytes.NewReader(data)); err == nil {
			data, _ = io.ReadAll(decoder) // a bad byte becomes U+FFFD
		}
	}
	text, _ := textfile.Decode(bytes.ReplaceAll(data, []byte{0}, nil), "") // with no zero byte it cannot fail
	return strings.ToValidUTF8(text.Content, "\ufffd")
}

var base64Run = regexp.MustCompile(`[A-Za-z0-9+/\s]+`)

// decodeBase64 takes missing padding, and pieces that were padded one by one.
func decodeBase64(data []byte) (decoded []byte) {
	for _, run := range base64Run.FindAll(data, -1) {
		decoded, _ = base64.RawStdEncoding.AppendDecode(decoded, bytes.Join(bytes.Fields(run), nil)) // a stray last letter holds no byte
	}
	return decoded
}

var quotedByte = regexp.MustCompile(`=(?:[0-9A-Fa-f]{2}|[ \t]*\n|\z)`)

// decodeQuotedPrintable leaves a stray = as it is.
func decodeQuotedPrintable(data []byte) []byte {
	return quotedByte.ReplaceAllFunc(data, func(escape []byte) []byte {
		value, _ := hex.DecodeString(string(escape[1:])) // a soft line break gives none
		return value
	})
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
