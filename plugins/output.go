package plugins

import (
	"bytes"
	"context"
	"log/slog"
	"sync"
	"time"
)

const (
	longestLine = 4096
	// A child may add this many lines a second to the log, so that it cannot fill the disk.
	linesInSecond = 50
)

// An outputLog merges what a child prints into the station's log.
type outputLog struct {
	log   *slog.Logger
	level slog.Level
	limit lineLimit

	mutex sync.Mutex
	line  []byte
}

func (o *outputLog) Write(data []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for piece := range bytes.Lines(data) {
		o.line = append(o.line, piece[:min(len(piece), longestLine-len(o.line))]...)
		if bytes.HasSuffix(piece, []byte("\n")) {
			if text := bytes.TrimSpace(o.line); len(text) > 0 {
				o.limit.write(o.log, o.level, string(text))
			}
			o.line = o.line[:0]
		}
	}
	return len(data), nil
}

type lineLimit struct {
	mutex   sync.Mutex
	since   time.Time
	lines   int
	dropped int // since the log was last told
}

func (l *lineLimit) write(log *slog.Logger, level slog.Level, text string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if time.Since(l.since) > time.Second {
		l.since, l.lines = time.Now(), 0
	}
	if l.lines++; l.lines <= linesInSecond {
		log.Log(context.Background(), level, text[:min(len(text), longestLine)])
		return
	}
	if l.dropped++; l.dropped == 1 {
		time.AfterFunc(time.Second, func() {
			l.mutex.Lock()
			defer l.mutex.Unlock()
			log.Warn("too many log lines in a second, so some were dropped", "count", l.dropped)
			l.dropped = 0
		})
	}
}
