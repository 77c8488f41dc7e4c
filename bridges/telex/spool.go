package telex

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/internal/durable"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

// MaxFileBytes is the size of the largest file of telegrams.
const MaxFileBytes = 4 << 20

var spoolFolders = []string{"in", "out", "done", "unreadable"}

// A spoolPort writes each telegram as a file of the folder out.
type spoolPort struct {
	Encoding
	line   *line
	closed context.Context
	close  context.CancelFunc
}

func (l *line) openSpool() error {
	for _, folder := range spoolFolders {
		if err := os.MkdirAll(filepath.Join(l.Spool, folder), 0o750); err != nil {
			return err
		}
	}
	l.keepOpen(func() (port, error) {
		p := &spoolPort{Encoding: l.Encoding, line: l}
		p.closed, p.close = context.WithCancel(l.centre.ctx)
		return p, os.MkdirAll(filepath.Join(l.Spool, "out"), 0o750)
	})
	l.centre.running.Go(l.watchSpool)
	return nil
}

// Read has nothing to give: watchSpool takes whole files.
func (p *spoolPort) Read() (string, error) {
	<-p.closed.Done()
	return "", io.EOF
}

func (p *spoolPort) Write(_ context.Context, text string) error {
	l := p.line
	var name string
	l.locked(func() {
		name = fmt.Sprintf("%s-%s%03d.txt", l.centre.stamp(l.lastOut.Time, "20060102-150405"), telegram.InLatin(l.Out), l.lastOut.Number)
	})
	content := p.bytes(strings.TrimSuffix(text, separator) + "\n")
	return durable.WriteFile(filepath.Join(l.Spool, "out", ".draft"), filepath.Join(l.Spool, "out", name), content)
}

func (*spoolPort) Latin() bool { return false }
func (*spoolPort) Batch() int  { return 1 }

func (p *spoolPort) Close() error {
	p.close()
	return nil
}

// watchSpool takes each file of the folder in, once it has stopped growing.
func (l *line) watchSpool() {
	seen := map[string]string{}
	for pause.For(l.centre.ctx, 4*tick) {
		entries, err := os.ReadDir(filepath.Join(l.Spool, "in"))
		if err != nil {
			l.noteTrouble(err)
		}
		before := seen
		seen = map[string]string{}
		for _, entry := range slices.DeleteFunc(entries, isDraft) {
			info, err := entry.Info()
			if err != nil {
				continue
			}
			version := fmt.Sprint(entry.Name(), info.Size(), info.ModTime().UnixNano())
			if seen[entry.Name()] = version; before[entry.Name()] == version && info.Size() > 0 {
				l.takeFile(entry.Name(), version)
			}
		}
	}
}

// isDraft knows the names that editors and copying programs give to files in progress.
func isDraft(entry fs.DirEntry) bool {
	name := strings.ToLower(entry.Name())
	return !entry.Type().IsRegular() || strings.ContainsAny(name[:1], ".~#") || strings.HasSuffix(name, "~") ||
		slices.Contains([]string{".tmp", ".part", ".swp"}, filepath.Ext(name))
}

func (l *line) takeFile(name, version string) {
	path, folder := filepath.Join(l.Spool, "in", name), "done"
	text, err := l.readFile(path)
	if err != nil {
		folder = "unreadable"
		l.log.Error("a spool file cannot be read", "error", err, "moved_to", filepath.Join(l.Spool, folder))
	} else if !l.accept(telegram.Parse(text), fmt.Sprintf("spool %x", sha256.Sum256([]byte(l.In+version+text)))) {
		return
	}
	if err := os.Rename(path, filepath.Join(l.Spool, folder, time.Now().UTC().Format("20060102-150405.000-")+name)); err != nil {
		l.noteTrouble(err)
	}
}

func (l *line) readFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := textfile.Read(file, MaxFileBytes, l.Encoding.name)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return text.Content, err
}
