package collect

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/internal/mailfile"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

var (
	headingLine = regexp.MustCompile(`(?i)^\s*(to|cc|bcc|subject|reply|attach)\s*:\s*(.*)$`)
	// unusedLine is one that the station writes for itself.
	unusedLine   = regexp.MustCompile(`(?i)^(from|date)\s*:`)
	otherField   = regexp.MustCompile(`^[\w-]+:`)
	namedAddress = regexp.MustCompile(`(?:"[^"]*"|[^,;<>"])*<([^<>]*)>|[,;]|\s\([^()]{3,}\)`)
	typedAt      = regexp.MustCompile(`(?i)\s*(\(at?\))\s*`)
)

func (l *Letter) parse(raw []byte) error {
	saved, err := mailfile.Read(raw)
	isSaved := strings.EqualFold(filepath.Ext(l.path), ".eml") && len(saved.Header) > 0 && saved.Header.Get("Reply") == ""
	if isSaved || saved.Header.Get("MIME-Version")+saved.Header.Get("Content-Type")+saved.Header.Get("Message-ID") != "" {
		return cmp.Or(err, l.takeSaved(saved))
	}
	file, err := textfile.Decode(raw, "")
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

// splitHeading takes a text that starts straight after the heading. Only if a blank line ends the heading may its lines be wrapped.
func splitHeading(content string) (fields mailfile.Header, text string, _ error) {
	lines := strings.Split(content, "\n")
	blank := slices.IndexFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
	isClosed := blank > 0 && strings.TrimSpace(strings.Join(lines[blank:], "")) != ""
	for i, line := range lines {
		field, last := headingLine.FindStringSubmatch(line), len(fields)-1
		// A list that ends in a comma goes on too.
		wraps := last >= 0 && (line != strings.TrimLeft(line, " \t") || strings.HasSuffix(fields[last].Value, ",") && strings.Contains(line, "@"))
		switch {
		case i == blank:
			return fields, strings.Join(lines[i+1:], "\n"), nil
		case field != nil:
			fields = append(fields, mailfile.Field{Name: strings.ToLower(field[1]), Value: strings.TrimSpace(field[2])})
		case isClosed && wraps:
			fields[last].Value += " " + strings.TrimSpace(line)
		case isClosed && unusedLine.MatchString(line) && (last < 0 || slices.ContainsFunc(lines[i:blank], headingLine.MatchString)):
		case isClosed && otherField.MatchString(line) && slices.ContainsFunc(lines[i:blank], headingLine.MatchString):
			return nil, "", fmt.Errorf("its heading has %.40q: use only To, Cc, Bcc, Subject, Reply and Attach, and then a blank line", line)
		default:
			return fields, strings.Join(lines[i:], "\n"), nil
		}
	}
	return fields, "", nil
}

func (l *Letter) setField(name, value string) (err error) {
	switch name {
	case "subject":
		l.Subject = value
	case "attach":
		err = l.attach(strings.Trim(value, `"`))
	case "reply":
		if l.Number, err = strconv.ParseInt(strings.TrimSuffix(value, ".txt"), 10, 64); err != nil || l.Number <= 0 {
			err = fmt.Errorf("`Reply:` takes the number of a mail in the inbox, not %.40q", value)
		}
	default:
		bare := namedAddress.ReplaceAllString(typedAt.ReplaceAllString(value, "$1"), " $1 ")
		err = l.address(name, strings.Fields(bare))
	}
	return err
}

// address takes addresses and the station's short names.
func (l *Letter) address(field string, names []string) error {
	list := &l.To
	switch field {
	case "cc":
		list = &l.Cc
	case "bcc":
		list = &l.Bcc
	}
	for _, name := range names {
		if strings.Contains(name, "@") {
			address, err := email.ParseAddress(name)
			if err != nil {
				return err
			}
			name = address.Address
		}
		*list = append(*list, name)
	}
	return nil
}

// takeSaved takes a mail program's own file.
func (l *Letter) takeSaved(saved mailfile.Mail) (err error) {
	l.Subject, l.Text = saved.Header.Text("Subject"), strings.TrimSuffix(saved.Text, "\n")
	for _, file := range saved.Files {
		if file.Inline {
			l.Text += mailfile.NotSent([]mailfile.File{file})
			l.warnings = append(l.warnings, fmt.Sprintf("the picture %q in its text is only named", file.Name))
		} else {
			l.Files = append(l.Files, file)
		}
	}
	for _, field := range []string{"to", "cc", "bcc"} {
		err = errors.Join(err, l.address(field, saved.Header.Addresses(field)))
	}
	return err
}
