package email

import (
	"bytes"
	"io"
	"strings"
	"unicode"

	"github.com/emersion/go-message/mail"

	"github.com/sitorgate/sitorgate/core"
)

func (b *Bridge) compose(delivery core.Delivery) ([]byte, error) {
	var header mail.Header
	header.SetDate(delivery.Created.UTC())
	header.SetAddressList("From", []*mail.Address{b.sender(delivery)})
	header.SetAddressList("To", []*mail.Address{{Address: delivery.To.Target()}})
	if delivery.Subject == "" && delivery.Ship != "" {
		delivery.Subject = "Message from " + delivery.Ship
	}
	header.SetSubject(oneLine(delivery.Subject))
	header.SetMessageID(delivery.Key + "@" + b.config.Domain)
	if delivery.Ship == "" {
		header.Set("Auto-Submitted", "auto-generated") // RFC 3834: no vacation replies, please
	}
	if thread := delivery.Thread; len(thread) > 0 {
		header.SetMsgIDList("In-Reply-To", thread[len(thread)-1:])
		header.SetMsgIDList("References", thread)
	}
	header.SetContentType("text/plain", map[string]string{"charset": "utf-8"})
	body := bodyOf(delivery.Text)
	if isSevenBit(body) {
		header.Set("Content-Transfer-Encoding", "7bit")
	}

	var content bytes.Buffer
	writer, err := mail.CreateSingleInlineWriter(&content, header)
	if err != nil {
		return nil, err
	}
	if _, err := io.WriteString(writer, body); err != nil {
		return nil, err
	}
	err = writer.Close()
	return content.Bytes(), err
}

// oneLine keeps text from starting a header of its own, or passing for an encoded word.
func oneLine(text string) string {
	const longest = 200
	words := strings.FieldsFunc(strings.ToValidUTF8(text, "?"), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	line := []rune(strings.ReplaceAll(strings.Join(words, " "), "=?", "= ?"))
	return string(line[:min(len(line), longest)])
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
