package journal

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

const (
	// sinkBacklog is how many entries may wait for a sink. Later ones are dropped, and counted.
	sinkBacklog = 10_000
	// gatherTime lets the entries of a busy station share a sync.
	gatherTime = 20 * time.Millisecond
	// outerFarewell is how long a stopping station waits for its outer log to be read.
	outerFarewell = 2 * time.Second
	// noticeEvery limits how often the stored log says that the outer one is dropping entries.
	noticeEvery = time.Minute

	notShown  = "the log's output was not being read, and some entries are only in the stored log"
	notStored = "some entries could not be written to the stored log"
)

// An outerSink feeds the program's own log, such as standard error, which may block for ever.
type outerSink struct {
	entries   *fifo.Queue[core.LogEntry]
	unwritten atomic.Int64 // queued or being written
	dropped   atomic.Int64 // since the stored log was last told
	done      chan struct{}
}

func newOuterSink(outer slog.Handler) *outerSink {
	s := &outerSink{entries: fifo.New[core.LogEntry](sinkBacklog), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		ctx := context.Background()
		for entries := s.entries.Wait(ctx); len(entries) > 0; entries = s.entries.Wait(ctx) {
			for _, entry := range entries {
				_ = outer.Handle(ctx, Record(entry)) // there is nowhere else to say so
				s.unwritten.Add(-1)
			}
			if dropped := s.entries.TakeDropped(); dropped > 0 {
				_ = outer.Handle(ctx, Record(warning(notShown, dropped)))
			}
		}
	}()
	return s
}

func (s *outerSink) add(entry core.LogEntry) {
	if s.entries.Push(entry) {
		s.unwritten.Add(1)
	} else {
		s.dropped.Add(1)
	}
}

func (s *outerSink) close() {
	s.entries.Close()
	select {
	case <-s.done:
	case <-time.After(outerFarewell):
		s.dropped.Add(s.unwritten.Load())
	}
}

// A storeSink writes entries to the store, with a count of what either sink has dropped.
type storeSink struct {
	records *store.Store
	outer   *outerSink
	entries *fifo.Queue[core.LogEntry]
	done    chan struct{}

	lost    int // entries that the store has neither taken nor been told of
	noticed time.Time
}

func newStoreSink(records *store.Store, outer *outerSink, see func(core.LogEntry)) *storeSink {
	s := &storeSink{records: records, outer: outer, entries: fifo.New[core.LogEntry](sinkBacklog), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		for entries := s.entries.Wait(context.Background()); len(entries) > 0; entries = s.entries.Wait(context.Background()) {
			s.write(entries)
			for _, entry := range entries {
				see(entry)
			}
			if !s.entries.Closed() {
				time.Sleep(gatherTime)
			}
		}
		s.noticed = time.Time{}
		s.write(nil)
	}()
	return s
}

func (s *storeSink) add(entry core.LogEntry) { s.entries.Push(entry) }

func (s *storeSink) write(entries []core.LogEntry) {
	var notices []core.LogEntry
	if s.lost += s.entries.TakeDropped(); s.lost > 0 {
		notices = append(notices, warning(notStored, s.lost))
	}
	if s.outer.dropped.Load() > 0 && time.Since(s.noticed) > noticeEvery {
		s.noticed = time.Now()
		notices = append(notices, warning(notShown, int(s.outer.dropped.Swap(0))))
	}
	if len(entries)+len(notices) == 0 {
		return
	}
	// A full disk is reported by whatever it hurts, and the outer log still works.
	if s.records.AppendLog(append(entries, notices...)) != nil {
		s.lost += len(entries)
	} else {
		s.lost = 0
	}
}

func (s *storeSink) close() {
	s.entries.Close()
	<-s.done
}
