package station

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

const (
	// hookBacklog is the entries that may wait for slow log hooks. More go round them.
	hookBacklog = 1000
	// hookFarewell is how long the log hooks get to catch up when the station stops.
	hookFarewell = 5 * time.Second
	// gatherTime lets the entries of a busy station share a sync.
	gatherTime = 20 * time.Millisecond
)

type logHooks func(context.Context, core.LogEntry) (core.LogEntry, bool)

// A journal is the station's log. Whoever logs never waits: entries queue for the
// hooks, and then for the store and the outer log.
type journal struct {
	outer            *slog.Logger
	unjudged, judged *fifo.Queue[core.LogEntry]
	judging, writing sync.WaitGroup
	giveUp           context.CancelFunc
}

func newJournal(outer *slog.Logger, records *store.Store, tell func(Activity)) *journal {
	j := &journal{outer: outer, unjudged: fifo.New[core.LogEntry](), judged: fifo.New[core.LogEntry](), giveUp: func() {}}
	j.writing.Go(func() {
		for entries := j.judged.Wait(context.Background()); len(entries) > 0; entries = j.judged.Wait(context.Background()) {
			_ = records.AppendLog(entries) // a full disk is reported by whatever it hurts, and the outer log still works
			for _, entry := range entries {
				_ = outer.Handler().Handle(context.Background(), Record(entry))
				tell(Activity{Log: &entry})
			}
			if !j.judged.Closed() {
				time.Sleep(gatherTime)
			}
		}
	})
	return j
}

// Record converts an entry for log/slog.
func Record(entry core.LogEntry) slog.Record {
	record := slog.NewRecord(entry.Time, entry.Level, entry.Text, 0)
	for _, field := range entry.Fields {
		record.AddAttrs(slog.String(field.Name, field.Value))
	}
	return record
}

// useHooks starts passing entries through the hooks, from the very first.
func (j *journal) useHooks(hooks logHooks) {
	var ctx context.Context
	ctx, j.giveUp = context.WithCancel(context.Background())
	j.judging.Go(func() {
		for entry := range j.unjudged.All {
			if entry, keep := hooks(ctx, entry); keep {
				j.judged.Push(entry)
			}
		}
	})
}

// leaveHooks lets them finish. Later entries go straight on.
func (j *journal) leaveHooks() {
	j.unjudged.Close()
	defer time.AfterFunc(hookFarewell, j.giveUp).Stop()
	j.judging.Wait()
	j.giveUp()
	j.judged.Push(j.unjudged.Drain()...)
}

func (j *journal) close() {
	j.judged.Close()
	j.writing.Wait()
}

// Unhooked returns a station's log for entries that its log hooks must not see,
// because those hooks caused them.
func Unhooked(log *slog.Logger) *slog.Logger {
	handler, ok := log.Handler().(journalHandler)
	if !ok {
		return log
	}
	handler.unhooked = true
	return slog.New(handler)
}

type journalHandler struct {
	journal  *journal
	fields   []core.Field
	unhooked bool
}

// linkKey marks the attribute that holds a *core.LinkRecord.
const linkKey = "link record"

func (h journalHandler) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelInfo || h.journal.outer.Enabled(ctx, level)
}

func (h journalHandler) Handle(_ context.Context, record slog.Record) error {
	entry := core.LogEntry{Time: record.Time.UTC(), Level: record.Level, Text: record.Message, Fields: slices.Clone(h.fields)}
	for attr := range record.Attrs {
		if attr.Key == linkKey {
			entry.Link, _ = attr.Value.Any().(*core.LinkRecord)
		} else if value := attr.Value.String(); value != "" && value != "[]" {
			entry.Fields = append(entry.Fields, core.Field{Name: attr.Key, Value: value})
		}
	}
	if h.unhooked || h.journal.unjudged.Len() >= hookBacklog || !h.journal.unjudged.Push(entry) {
		h.journal.judged.Push(entry)
	}
	return nil
}

func (h journalHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.fields = slices.Clip(h.fields)
	for _, attr := range attrs {
		h.fields = append(h.fields, core.Field{Name: attr.Key, Value: attr.Value.String()})
	}
	return h
}

func (h journalHandler) WithGroup(string) slog.Handler { return h }
