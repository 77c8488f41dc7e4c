package collect

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/internal/textfile"
)

// longestLetter is what a coast station takes.
const longestLetter = 10000

// A Letter is a file of the outbox.
type Letter struct {
	path, to, subject, text string
	fault                   error // keeps it in the outbox, and holds up nothing else
}

var heading = regexp.MustCompile(`(?i)^\s*(to|cc|subject|reply)\s*:\s*(.*)$`)

var namedAddress = regexp.MustCompile(`(?:"[^"]*"|[^,;<>"])*<([^<>]*)>|;`)

// ReadOutbox reads each file of a folder: lines of To:, Cc:, Subject: or Reply:, and then the text.
func ReadOutbox(folder string) (letters []Letter, err error) {
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && !strings.HasPrefix(name, ".") && !strings.HasSuffix(name, "~") {
			letter, readErr := readLetter(filepath.Join(folder, name))
			letter.fault = readErr
			letters = append(letters, letter)
		}
	}
	return letters, err
}

func readLetter(path string) (Letter, error) {
	file, err := textfile.ReadFile(path, 64<<10)
	if err != nil {
		return Letter{}, err
	}
	letter, lines := Letter{path: path}, strings.Split(strings.TrimSpace(file.Content), "\n")
	for ; len(lines) > 0 && heading.MatchString(lines[0]); lines = lines[1:] {
		switch field := heading.FindStringSubmatch(lines[0]); strings.ToLower(field[1]) {
		case "to", "cc":
			letter.to += " " + strings.ReplaceAll(namedAddress.ReplaceAllString(field[2], " $1 "), "+", "(P)") // a + would end the command
		case "reply":
			letter.to = "RE " + field[2]
		default:
			letter.subject = field[2]
		}
	}
	switch letter.text = strings.TrimSpace(strings.Join(lines, "\n")); {
	case strings.TrimSpace(letter.to) == "":
		err = fmt.Errorf("%s needs a first line of `To: ADDRESS` or `Reply: NUMBER`, and then its text", path)
	case letter.text == "":
		err = fmt.Errorf("%s has no text after its heading", path)
	case len(letter.text) > longestLetter*9/10:
		err = fmt.Errorf("%s is too long: the limit is %d bytes", path, longestLetter*9/10)
	}
	return letter, err
}

// freeName returns a path in a folder that no file has yet.
func freeName(folder, name string) (string, error) {
	path := filepath.Join(folder, name)
	for n := 2; ; n++ {
		if _, err := os.Lstat(path); err != nil {
			return path, os.MkdirAll(folder, 0o750)
		}
		path = filepath.Join(folder, fmt.Sprintf("%s.%d%s", strings.TrimSuffix(name, filepath.Ext(name)), n, filepath.Ext(name)))
	}
}

func (l Letter) markSent() error {
	sent, err := freeName(filepath.Join(filepath.Dir(l.path), "sent"), filepath.Base(l.path))
	if err != nil {
		return err
	}
	return os.Rename(l.path, sent)
}
