package collect

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/emersion/go-message/mail"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/cmd/internal/exact"
	"github.com/sitorgate/sitorgate/internal/durable"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// unsafeInName keeps a sender from choosing a folder, or acting on a terminal.
var unsafeInName = regexp.MustCompile(`[^\pL\pM\pN._ -]+`)

// file puts a whole letter in the inbox.
func (s *Session) file(letter exact.Letter, mayBeDuplicate bool) error {
	if s.Maildir {
		return s.fileInMaildir(letter, mayBeDuplicate)
	}
	heading := letter.Heading(mayBeDuplicate)
	for _, file := range letter.Files {
		const longestName = 50 // characters, which even in UTF-8 every file system takes
		name := []rune(unsafeInName.ReplaceAllString(cmp.Or(file.Name, "attachment"), "_"))
		path, err := s.save(fmt.Sprint(letter.Number, "-", string(name[max(0, len(name)-longestName):])), file.Content)
		if err != nil {
			return err
		}
		heading += "ATTACHED " + filepath.Base(path) + "\n"
	}
	_, err := s.save(fmt.Sprint(letter.Number, ".txt"), []byte(heading+"\n"+strings.TrimSuffix(letter.Text, "\n")+"\n"))
	return err
}

func (s *Session) save(name string, content []byte) (string, error) {
	path, err := freeName(s.Inbox, name)
	if err == nil {
		err = durable.WriteFile(filepath.Join(s.Inbox, ".draft"), path, content)
	}
	if err == nil {
		fmt.Fprintf(s.Status, "Received %s.\n", path)
	}
	return path, err
}

func (s *Session) fileInMaildir(letter exact.Letter, mayBeDuplicate bool) error {
	var header mail.Header
	var replyTo []*mail.Address
	header.SetDate(letter.Date)
	from := &mail.Address{Name: cmp.Or(letter.From, "Coast station"), Address: "station@coast.invalid"}
	if address, err := email.ParseAddress(letter.From); err == nil {
		from = &address
	}
	header.SetAddressList("From", []*mail.Address{from})
	for _, text := range letter.ReplyTo {
		if address, err := email.ParseAddress(text); err == nil {
			replyTo = append(replyTo, &address)
		}
	}
	header.SetAddressList("Reply-To", replyTo)
	header.SetSubject(mailfile.OneLine(letter.Subject))
	header.SetMessageID(rand.Text() + "@coast.invalid")
	header.Set("X-Sitorgate-Number", strconv.FormatInt(letter.Number, 10))
	if mayBeDuplicate {
		letter.Text = exact.DuplicateNote + "\n" + letter.Text
	}
	content, err := mailfile.Write(header, letter.Text, letter.Files)
	if err == nil {
		err = mailfile.FileInMaildir(s.Inbox, fmt.Sprintf("%d.%s.sitorgate", time.Now().Unix(), rand.Text()), content)
	}
	if err == nil {
		fmt.Fprintf(s.Status, "Received mail %d in %s.\n", letter.Number, s.Inbox)
	}
	return err
}

// finishPlain gives its name to a message of the plain dialogue that has come whole.
func (s *Session) finishPlain(draft, number string) error {
	if !s.Maildir {
		whole, err := freeName(s.Inbox, number+".txt")
		if err != nil {
			return err
		}
		fmt.Fprintf(s.Status, "Received %s.\n", whole)
		return os.Rename(draft, whole)
	}
	content, err := os.ReadFile(draft)
	if err != nil {
		return err
	}
	letter := plainLetter(string(content))
	letter.Number, _ = strconv.ParseInt(number, 10, 64)
	if err := s.fileInMaildir(letter, strings.HasPrefix(string(content), exact.DuplicateNote)); err != nil {
		return err
	}
	return os.Remove(draft)
}

var plainHeading = regexp.MustCompile(`(?s)^(?:` + exact.DuplicateNote + `\n)?\d{6} UTC\n(?:FROM[ \n](.*?)\n)??(?:REPLY TO[ \n](.*?)\n)??(?:SUBJECT[ \n](.*?)\n)?\n`)

// plainLetter leaves a heading of any other form in the text.
func plainLetter(content string) exact.Letter {
	letter := exact.Letter{Date: time.Now(), Text: content}
	if parts := plainHeading.FindStringSubmatch(content); parts != nil {
		letter.From, letter.Subject, letter.Text = untyped(parts[1]), parts[3], content[len(parts[0]):]
		for typed := range strings.FieldsSeq(parts[2]) {
			letter.ReplyTo = append(letter.ReplyTo, untyped(typed))
		}
	}
	return letter
}

// untyped restores an address that a teleprinter has spelt out.
func untyped(typed string) string {
	if address, err := new(email.Bridge).Resolve(typed); err == nil {
		return address
	}
	return typed
}
