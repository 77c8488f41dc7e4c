package telex

import (
	"errors"
	"io/fs"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/sitorgate/sitorgate/internal/durable"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

const numberedLinesFile = "telex-lines"

// numberedLines lists the outgoing index of each line that has had a number. It is a file beside the
// store, so that a store that has been lost can be told from a first start (§ 6.5.2).
type numberedLines struct {
	path string
	log  *slog.Logger

	mutex   sync.Mutex
	routes  []string
	failing bool
}

func (r *numberedLines) read(folder string, log *slog.Logger) {
	r.path, r.log = filepath.Join(folder, numberedLinesFile), log
	// An operator may have written it.
	const largest = 1 << 20
	text, err := textfile.ReadFile(r.path, largest)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Warn("cannot read the file that lists which telex lines have used serial numbers", "error", err)
	}
	r.routes = strings.Fields(strings.ToUpper(text.Content))
}

func (r *numberedLines) has(l *line) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Contains(r.routes, l.Out)
}

// enter adds a line if it has a number on the disk. After a failure, the next telegram tries again.
func (r *numberedLines) enter(l *line) {
	var numbered bool
	l.locked(func() { numbered = l.hasNumbers() })
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if !numbered || slices.Contains(r.routes, l.Out) {
		return
	}
	routes := append(slices.Clip(r.routes), l.Out)
	err := durable.WriteFile(r.path+".draft", r.path, []byte(strings.Join(routes, "\n")+"\n"))
	if err == nil {
		r.routes = routes
	} else if !r.failing {
		r.log.Warn("cannot write the file that lists which telex lines have used serial numbers", "error", err)
	}
	r.failing = err != nil
}

func (l *line) hasNumbers() bool { return l.lastIn.Number+l.lastOut.Number > 0 }

// prepareRestartNotice leaves a line that has never had a number without one.
func (l *line) prepareRestartNotice() {
	l.forgotten = !l.hasNumbers() && l.centre.numbered.has(l)
	if l.forgotten {
		l.log.Warn("the store has lost this telex line's serial numbers, so its subscriber will be told LR, LS-0000 (last received and last sent are unknown)")
	}
	if l.forgotten || l.hasNumbers() {
		l.restartNotice = l.restartText()
	}
	l.centre.numbered.enter(l)
}
