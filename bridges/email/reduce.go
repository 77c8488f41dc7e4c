package email

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/emersion/go-message"
	_ "github.com/emersion/go-message/charset" // every charset that x/text has
	"github.com/emersion/go-message/mail"

	"github.com/sitorgate/sitorgate/internal/textfile"
)

// A letter is a mail reduced to its words: air time is six characters a second.
type letter struct {
	header  mail.Header
	subject string
	text    string
	raw     []byte
}

// content is what the parts of a mail add up to.
type content struct {
	texts, attachments []string
	parts              int
}

func readLetter(raw []byte) (letter, error) {
	entity, err := message.Read(strings.NewReader(string(raw)))
	if entity == nil || err != nil && !message.IsUnknownCharset(err) {
		return letter{}, errors.New("the mail's header or encoding cannot be read")
	}
	l := letter{header: mail.Header{Header: entity.Header}, raw: raw}
	l.subject, _ = l.header.Subject()
	l.subject = oneLine(decodeLoosely([]byte(l.subject)))
	var c content
	if err := c.add(entity); err != nil {
		return l, errors.New("the mail's text cannot be read: " + err.Error())
	}
	l.text = ownWords(strings.Join(c.texts, "\n"), forwarded.MatchString(l.subject))
	if len(c.attachments) > 0 {
		l.text = strings.TrimSpace(l.text + "\n(Attachments not sent: " + strings.Join(c.attachments, ", ") + ")")
	}
	return l, nil
}

func (c *content) add(entity *message.Entity) error {
	const mostParts = 200
	if c.parts++; c.parts > mostParts {
		return errors.New("it has too many parts")
	}
	kind, _, _ := entity.Header.ContentType()
	disposition, _, _ := entity.Header.ContentDisposition()
	if parts := entity.MultipartReader(); parts != nil {
		return c.addParts(parts, kind == "multipart/alternative")
	}
	if disposition == "attachment" || kind != "" && kind != "text/plain" && kind != "text/html" {
		name, _ := (&mail.AttachmentHeader{Header: entity.Header}).Filename()
		if !strings.Contains(kind, "signature") {
			c.attachments = append(c.attachments, oneLine(cmp.Or(name, kind)))
		}
		return nil
	}
	body, err := io.ReadAll(entity.Body)
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	text := decodeLoosely(body)
	if kind == "text/html" {
		text = textOfHTML(text)
	}
	c.texts = append(c.texts, text)
	return nil
}

// addParts takes only the first alternative that has text: the plainest comes first (RFC 2046 § 5.1.4).
func (c *content) addParts(parts message.MultipartReader, alternatives bool) error {
	for before := len(c.texts); ; {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) || part == nil && len(c.texts) > before {
			return nil
		} else if part == nil || err != nil && !message.IsUnknownCharset(err) {
			return err
		}
		if err := c.add(part); err != nil {
			return err
		}
		if alternatives && strings.TrimSpace(strings.Join(c.texts[before:], "")) != "" {
			return nil
		}
	}
}

// decodeLoosely works out the code page of text that did not declare one.
func decodeLoosely(data []byte) string {
	text, _ := textfile.Decode([]byte(strings.ReplaceAll(string(data), "\x00", "")), "")
	return text.Content
}

var (
	forwarded = regexp.MustCompile(`(?i)^(fwd?|пересл\S*):`)
	// All after a signature's dashes, or the heading that Outlook and its like put over a reply, is dropped.
	endOfWords = regexp.MustCompile(`(?im)^(-- $|-{2,} ?(original message|исходное сообщение) ?-{2,}|(_{10,}\n)?(from|от): .*\n(sent|date|отправлено|дата): )`)
	// A quotation, with the line or two that introduce it.
	quotation  = regexp.MustCompile(`(?im)(^(on .*\n)?.*(wrote|writes|пишет|написал\S*|schrieb.*|écrit ?|>):\s*\n)?(^>.*\n)+`)
	phoneBoast = regexp.MustCompile(`(?im)^(sent from my |get outlook for |отправлено (с|из) ).{0,40}\s*\z`)
	spaces     = regexp.MustCompile(`[ \t\x{a0}]+`)
	blankLines = regexp.MustCompile(`\n{3,}`)
)

// ownWords drops quoted replies and signatures, unless that would leave nothing.
func ownWords(text string, isForward bool) string {
	own := text + "\n"
	if !isForward {
		if end := endOfWords.FindStringIndex(own); end != nil {
			own = own[:end[0]]
		}
		own = phoneBoast.ReplaceAllString(quotation.ReplaceAllString(own, ""), "")
	}
	if strings.TrimSpace(own) == "" {
		own = text
	}
	lines := strings.Split(own, "\n")
	for i, line := range lines {
		lines[i] = strings.TrimSpace(spaces.ReplaceAllString(line, " "))
	}
	return strings.TrimSpace(blankLines.ReplaceAllString(strings.Join(lines, "\n"), "\n\n"))
}
