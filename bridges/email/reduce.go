package email

import (
	"cmp"
	"errors"
	"fmt"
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
	text := strings.Join(c.texts, "\n")
	isForward := forwardSubject.MatchString(l.subject) || forwardHeading.MatchString(text)
	l.text = ownWords(text, isForward, l.header.Has("In-Reply-To") || replySubject.MatchString(l.subject))
	if len(c.attachments) > 0 {
		l.text = strings.TrimSpace(l.text + "\n(Attachments not sent: " + strings.Join(c.attachments, ", ") + ")")
	}
	return l, nil
}

func (c *content) add(entity *message.Entity) error {
	const mostParts = 200
	if c.parts++; c.parts > mostParts {
		return fmt.Errorf("it has over %d parts", mostParts)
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
	forwardSubject = regexp.MustCompile(`(?i)^(fwd?|пересл\S*):`)
	forwardHeading = regexp.MustCompile(`(?im)^[- ]*((begin )?forwarded message|(пересылаемое|пересланное|перенаправленное) сообщение)[-: ]*$`)
	replySubject   = regexp.MustCompile(`(?i)^(re|aw|sv|отв\S*):`)
	signature      = regexp.MustCompile(`(?ms)^-- $.*`)
	rule           = regexp.MustCompile(`[-_=*~#]{5,}`)
	// Outlook and its like put a heading over what a reply quotes.
	endOfWords = regexp.MustCompile(`(?im)^(-{2,} ?(original message|исходное сообщение) ?-{2,}|(_{10,}\n)?(from|от): .*\n(sent|date|отправлено|дата): )`)
	// A quotation, with the line or two that introduce it.
	quotation  = regexp.MustCompile(`(?im)(^(on .*\n)?.*(wrote|writes|пишет|написал\S*|schrieb.*|écrit ?|>):\s*\n)?(^>.*\n)+`)
	phoneBoast = regexp.MustCompile(`(?im)^(sent from my |get outlook for |отправлено (с|из) ).{0,40}\s*\z`)
	spaces     = regexp.MustCompile(`[ \t\x{a0}]+`)
	blankLines = regexp.MustCompile(`\n{3,}`)
)

// ownWords drops signatures and what a reply quotes, unless that would leave nothing.
// The ship has not seen what any other mail quotes.
func ownWords(text string, isForward, isReply bool) string {
	own := text + "\n"
	if isReply && !isForward {
		if end := endOfWords.FindStringIndex(own); end != nil {
			own = own[:end[0]]
		}
		own = quotation.ReplaceAllString(own, "")
	}
	if !isForward {
		own = phoneBoast.ReplaceAllString(signature.ReplaceAllString(own, ""), "")
	}
	if strings.TrimSpace(own) == "" {
		own = text
	}
	lines := strings.Split(rule.ReplaceAllString(own, "---"), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimSpace(spaces.ReplaceAllString(line, " "))
	}
	return strings.TrimSpace(blankLines.ReplaceAllString(strings.Join(lines, "\n"), "\n\n"))
}
