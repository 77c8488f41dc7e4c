package mailfile

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/emersion/go-message/charset"
	"golang.org/x/text/encoding/unicode"

	"github.com/sitorgate/sitorgate/internal/textfile"
)

var (
	// plainLine cannot be base 64. It starts a footer that a gateway has added, or a text that was never encoded.
	plainLine = regexp.MustCompile(`(?m)^(?:--|__|[ \t]*\S{1,20}[ \t]+\S{1,20}(?:[ \t]|$))`)
	// No encoder writes a letter, a digit or a control character as =XX and nothing else so, but people write "course=45".
	needlessEscape = regexp.MustCompile(`=(?:0[1-8]|1[0-9]|3[0-9]|4[1-57-9]|5[0-9]|6[1-9]|7[0-9])`)
)

// decodeTransfer doubts the label of a text, whose words decoding would spoil if they were never encoded.
func decodeTransfer(encoding string, body []byte, isText bool) []byte {
	switch strings.NewReplacer("-", "", "_", "").Replace(encoding) {
	case "base64":
		if start := plainLine.FindIndex(body); start != nil && isText {
			return bytes.TrimPrefix(append(append(decodeBase64(body[:start[0]]), '\n'), body[start[0]:]...), []byte("\n"))
		}
		return decodeBase64(body)
	case "quotedprintable", "quoted":
		if isText && !quotedByte.Match(needlessEscape.ReplaceAll(body, nil)) {
			return body
		}
		return decodeQuotedPrintable(body)
	}
	return body
}

var utf7Run = regexp.MustCompile(`\+[A-Za-z0-9+/]*-?`)

// decodeUTF7 follows RFC 2152. Exchange writes its bounces so.
func decodeUTF7(data []byte) []byte {
	return utf7Run.ReplaceAllFunc(data, func(run []byte) []byte {
		units := decodeBase64(run[1:])
		if len(units) < 2 {
			return bytes.TrimSuffix(run, []byte("-"))
		}
		text, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder().Bytes(units) // a bad unit becomes U+FFFD
		return text
	})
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
	case "utf-7", "unicode-1-1-utf-7":
		data, isUTF8 = decodeUTF7(data), true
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

var quotedByte = regexp.MustCompile(`=(?:[0-9A-Fa-f]{2}|[ \t]*\r?\n|\z)`)

// decodeQuotedPrintable leaves a stray = as it is.
func decodeQuotedPrintable(data []byte) []byte {
	return quotedByte.ReplaceAllFunc(data, func(escape []byte) []byte {
		value, _ := hex.DecodeString(string(escape[1:])) // a soft line break gives none
		return value
	})
}
