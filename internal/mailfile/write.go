package mailfile

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"mime"
	"strings"

	"github.com/emersion/go-message"
	"github.com/emersion/go-message/mail"
)

// Write returns a mail with CRLF line ends.
func Write(header mail.Header, text string, files []File) ([]byte, error) {
	var content bytes.Buffer
	body := bodyOf(text)
	if len(files) == 0 {
		describeText(&header.Header, body)
		writer, err := mail.CreateSingleInlineWriter(&content, header)
		err = fill(writer, err, []byte(body))
		return content.Bytes(), err
	}
	parts, err := mail.CreateWriter(&content, header)
	if err != nil {
		return nil, err
	}
	var inline mail.InlineHeader
	describeText(&inline.Header, body)
	writer, err := parts.CreateSingleInline(inline)
	err = fill(writer, err, []byte(body))
	for i := 0; i < len(files) && err == nil; i++ {
		writer, err = parts.CreateAttachment(describeFile(files[i]))
		err = fill(writer, err, files[i].Content)
	}
	err = errors.Join(err, parts.Close())
	return content.Bytes(), err
}

// fill takes the results of creating a part.
func fill(part io.WriteCloser, err error, content []byte) error {
	if err != nil {
		return err
	}
	_, err = part.Write(content)
	return errors.Join(err, part.Close())
}

func describeText(header *message.Header, body string) {
	header.SetContentType("text/plain", map[string]string{"charset": "utf-8"})
	if isSevenBit(body) {
		header.Set("Content-Transfer-Encoding", "7bit")
	}
}

func describeFile(file File) (header mail.AttachmentHeader) {
	kind, _, err := mime.ParseMediaType(file.Type)
	// These two kinds may not be in base 64 (RFC 2045 § 6.4).
	if err != nil || !strings.Contains(kind, "/") || strings.HasPrefix(kind, "multipart/") || strings.HasPrefix(kind, "message/") {
		kind = "application/octet-stream"
	}
	header.SetContentType(kind, nil)
	header.SetFilename(cmp.Or(OneLine(file.Name), "attachment"))
	return header
}

var lineEnds = strings.NewReplacer("\r\n", "\r\n", "\r", "\r\n", "\n", "\r\n")

func bodyOf(text string) string {
	return strings.TrimSuffix(lineEnds.Replace(strings.ToValidUTF8(text, "?")), "\r\n") + "\r\n"
}

func isSevenBit(body string) bool {
	const longestLine = 900
	for line := range strings.SplitSeq(body, "\r\n") {
		if len(line) > longestLine || strings.ContainsFunc(line, func(r rune) bool { return r < ' ' || r > '~' }) {
			return false
		}
	}
	return true
}
