package collect

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"mime"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/cmd/internal/exact"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// longestFile is that of a letter or an attachment, before it is checked against what a station takes.
const longestFile = 1 << 20

// byProduct is the name of a hidden file, an editor's backup or a file manager's record.
var byProduct = regexp.MustCompile(`(?i)^\.|^#.*#$|^~\$|~$|\.(bak|orig|swp|tmp)$|^(thumbs\.db|desktop\.ini)$`)

// A Letter is a file of the outbox.
type Letter struct {
	exact.Letter
	path     string
	encoding string
	attached []string // paths
	packed   []byte
	warnings []string
	warnedOf []string // the changes of folding, which differ once the station has named the alphabet
	fault    error    // keeps it in the outbox, and holds up nothing else
}

// ReadOutbox reads and checks each file of a folder: a heading and a text, or a mail that a mail program has saved.
// The encoding is that of the typed letters, or "" to detect it.
func ReadOutbox(folder, encoding string) (letters []Letter, err error) {
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var attached []string
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && !byProduct.MatchString(name) {
			letter := Letter{path: filepath.Join(folder, name), encoding: encoding}
			if err := letter.read(); err != nil {
				letter.fault = letter.stays(err.Error())
			}
			letters, attached = append(letters, letter), append(attached, letter.attached...)
		}
	}
	// One that has attachments of its own is meant as a letter.
	return slices.DeleteFunc(letters, func(l Letter) bool { return l.attached == nil && slices.ContainsFunc(attached, l.isAt) }), err
}

func (l *Letter) isAt(path string) bool { return isSameFile(l.path, path) }

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func (l *Letter) stays(why string) error {
	return fmt.Errorf("%s stays in the outbox: %s", l.path, why)
}

func readLimited(path string) ([]byte, error) {
	info, err := os.Stat(path)
	if err == nil && (!info.Mode().IsRegular() || info.Size() > longestFile) {
		err = fmt.Errorf("%s is not a file of up to %d KiB: it is too large, or is not an ordinary file", path, longestFile>>10)
	}
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func (l *Letter) read() error {
	raw, err := readLimited(l.path)
	if err != nil {
		return err
	}
	if err := l.parse(raw); err != nil {
		return err
	}
	size := len(l.Text)
	for _, file := range l.Files {
		size += len(file.Content)
	}
	switch {
	case len(l.To)+len(l.Cc)+len(l.Bcc) == 0 && l.Number == 0:
		return errors.New("it needs a first line of `To: ADDRESS` or `Reply: NUMBER`, and then its text")
	case strings.TrimSpace(l.Text) == "" && len(l.Files) == 0:
		return errors.New("it has no text after its heading")
	case size+len(l.Subject) > exact.FromShip.Unpacked*9/10: // the rest is for the heading
		return fmt.Errorf("it is too long: the limit is %d KiB", exact.FromShip.Unpacked*9/10>>10)
	}
	l.packed = l.Pack()
	if len(l.packed) > exact.FromShip.Packed {
		return fmt.Errorf("it is too long: compressed it has %d KiB, and the limit is %d KiB", len(l.packed)>>10+1, exact.FromShip.Packed>>10)
	}
	return nil
}

// attach takes a path from the outbox.
func (l *Letter) attach(path string) error {
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(l.path), path)
	}
	if l.isAt(path) {
		return errors.New("it attaches itself: its Attach: line must name another file")
	}
	l.attached = append(l.attached, path)
	content, err := readLimited(path)
	kind, _, _ := strings.Cut(mime.TypeByExtension(filepath.Ext(path)), ";")
	l.Files = append(l.Files, mailfile.File{Name: filepath.Base(path), Type: kind, Content: content})
	return err
}

// markSent also moves an attachment that lies beside the letter, which would be taken for one.
func (l *Letter) markSent() error {
	outbox := filepath.Dir(l.path)
	move := func(path string) error {
		sent, err := freeName(filepath.Join(outbox, "sent"), filepath.Base(path))
		return cmp.Or(err, os.Rename(path, sent))
	}
	for _, path := range l.attached {
		if isSameFile(filepath.Dir(path), outbox) {
			_ = move(path) // another letter may have taken it along
		}
	}
	return move(l.path)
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
