package collect

import (
	"cmp"
	"errors"
	"fmt"
	"net/mail"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/internal/mailfile"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

var (
	headingLine = regexp.MustCompile(`(?i)^\s*(to|cc|bcc|subject|reply|attach)\s*:\s*(.*)$`)
	// unusedLine is one that the station writes for itself.
	unusedLine = regexp.MustCompile(`(?i)^(?:from|date)\s*:\s*(.*)$`)
	otherField = regexp.MustCompile(`^[\w-]+:`)
	// mistypedLine would not do what its writer meant, if it were taken for text.
	mistypedLine = regexp.MustCompile(`(?i)^(?:attachments?\s*:\s*\S+\.\w+$|(?:to|b?cc)\s+\S+@\S+$)`)
	// wholeHeader is only fields, and then a blank line.
	wholeHeader = regexp.MustCompile(`^(?:\x{feff})?(?:From .*\n)?(?:[!-9;-~]+:.*\n(?:[ \t]+\S.*\n)*)+\r?\n`)
)

func (l *Letter) parse(raw []byte) error {
	saved, err := mailfile.Read(raw)
	if l.isSaved(raw, saved.Header) {
		return cmp.Or(err, l.takeSaved(saved))
	}
	file, err := textfile.Decode(raw, l.encoding)
	if err != nil {
		return err
	}
	if file.Guessed != "" {
		l.warnings = append(l.warnings, "it is not UTF-8, and was read as "+file.Guessed)
	}
	fields, text, err := splitHeading(strings.TrimLeft(file.Content, "\n"))
	l.Text = strings.TrimSuffix(text, "\n")
	for _, field := range fields {
		err = errors.Join(err, l.setField(field.Name, field.Value))
	}
	return err
}

// isSaved tells a mail program's file from a typed letter, whose text may well mention a Message-ID.
func (l *Letter) isSaved(raw []byte, header mailfile.Header) bool {
	signs := 0
	for _, isSign := range []bool{
		strings.EqualFold(filepath.Ext(l.path), ".eml"), wholeHeader.Match(raw),
		header.Get("MIME-Version") != "", header.Get("Content-Type") != "", header.Get("Message-ID") != "",
	} {
		if isSign {
			signs++
		}
	}
	isTyped := header.Get("Reply")+header.Get("Attach") != "" && header.Get("Content-Type") == ""
	return signs >= 2 && !isTyped
}

// splitHeading takes a text that starts straight after the heading. Only if a blank line ends the heading may its lines be wrapped.
// It reads on after a fault, so that a letter's attachments are known and never taken for letters.
func splitHeading(content string) (fields mailfile.Header, text string, err error) {
	lines := strings.Split(content, "\n")
	blank := slices.IndexFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
	isClosed := blank > 0 && strings.TrimSpace(strings.Join(lines[blank:], "")) != ""
	isAmongFields := func(i int) bool { return isClosed && slices.ContainsFunc(lines[i:blank], headingLine.MatchString) }
	for i, line := range lines {
		field, last := headingLine.FindStringSubmatch(line), len(fields)-1
		wraps := last >= 0 && continuesField(line, fields[last])
		switch {
		case i == blank:
			return fields, strings.Join(lines[i+1:], "\n"), err
		case field != nil:
			fields = append(fields, mailfile.Field{Name: strings.ToLower(field[1]), Value: strings.TrimSpace(field[2])})
		case isClosed && wraps:
			fields[last].Value += joint(fields[last]) + strings.TrimSpace(line)
		case isUnused(line, last < 0) && isAmongFields(i):
		case mistypedLine.MatchString(line), otherField.MatchString(line) && isAmongFields(i):
			const advice = "use only To:, Cc:, Bcc:, Subject:, Reply: and Attach:, and then a blank line"
			err = cmp.Or(err, fmt.Errorf("its heading has %.40q: %s", line, advice))
		default:
			return fields, strings.Join(lines[i:], "\n"), err
		}
	}
	return fields, "", err
}

// continuesField is true of an indented line, and of an address after a list that ends in a comma.
func continuesField(line string, field mailfile.Field) bool {
	isIndented := line != strings.TrimLeft(line, " \t")
	return isIndented || strings.HasSuffix(field.Value, ",") && strings.Contains(line, "@")
}

// joint keeps an address at the end of a line from passing for the name of the next.
func joint(field mailfile.Field) string {
	lastWord := field.Value[strings.LastIndex(field.Value, " ")+1:]
	if field.Name != "subject" && strings.Contains(lastWord, "@") && !strings.HasSuffix(lastWord, `"`) {
		return ", "
	}
	return " "
}

// isUnused tells a mail's own From or Date from a line of a report, such as "From: Brest".
func isUnused(line string, isFirst bool) bool {
	field := unusedLine.FindStringSubmatch(line)
	if field == nil {
		return false
	}
	_, err := mail.ParseDate(field[1])
	return isFirst || err == nil || strings.Contains(field[1], "@")
}

func (l *Letter) setField(name, value string) (err error) {
	switch name {
	case "subject":
		if l.Subject != "" {
			return errors.New("it has two subjects: put a blank line before its text")
		}
		l.Subject = value
	case "attach":
		err = l.attach(strings.Trim(value, `"`))
	case "reply":
		if l.Number, err = strconv.ParseInt(strings.TrimSuffix(value, ".txt"), 10, 64); err != nil || l.Number <= 0 {
			err = fmt.Errorf("`Reply:` takes the number of a mail in the inbox, not %.40q", value)
		}
	case "to", "cc", "bcc":
		err = l.address(name, value)
	}
	return err
}

// takeSaved takes a mail program's own file.
func (l *Letter) takeSaved(saved mailfile.Mail) (err error) {
	l.Subject, l.Text = saved.Header.Text("Subject"), strings.TrimSuffix(saved.Text, "\n")
	for _, file := range saved.Files {
		if file.Inline {
			l.Text += mailfile.NotSent([]mailfile.File{file})
			l.warnings = append(l.warnings, fmt.Sprintf("the picture %q in its text is only named, and is not sent", file.Name))
		} else {
			l.Files = append(l.Files, file)
		}
	}
	for _, field := range saved.Header {
		if name := strings.ToLower(field.Name); name != "subject" && name != "attach" { // someone else may have written this header
			err = errors.Join(err, l.setField(name, field.Value))
		}
	}
	return err
}
