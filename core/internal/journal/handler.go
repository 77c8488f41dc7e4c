package journal

import (
	"context"
	"log/slog"
	"slices"

	"github.com/sitorgate/sitorgate/core"
)

// LinkKey marks the attribute that holds a *core.LinkRecord.
const LinkKey = "link record"

// Record converts an entry for log/slog.
func Record(entry core.LogEntry) slog.Record {
	record := slog.NewRecord(entry.Time, entry.Level, entry.Text, 0)
	for _, field := range entry.Fields {
		record.AddAttrs(slog.String(field.Name, field.Value))
	}
	return record
}

// Unhooked returns a journal's log for entries that the log hooks must not see, because those hooks caused them.
func Unhooked(log *slog.Logger) *slog.Logger {
	h, ok := log.Handler().(handler)
	if !ok {
		return log
	}
	h.unhooked = true
	return slog.New(h)
}

// A handler turns slog's records into entries.
type handler struct {
	journal  *Journal
	fields   []core.Field
	unhooked bool
}

func (h handler) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelInfo || h.journal.outer.Enabled(ctx, level)
}

func (h handler) Handle(_ context.Context, record slog.Record) error {
	entry := core.LogEntry{Time: record.Time.UTC(), Level: record.Level, Text: record.Message, Fields: slices.Clone(h.fields)}
	for attr := range record.Attrs {
		if attr.Key == LinkKey {
			entry.Link, _ = attr.Value.Any().(*core.LinkRecord)
		} else if value := attr.Value.String(); value != "" && value != "[]" {
			entry.Fields = append(entry.Fields, core.Field{Name: attr.Key, Value: value})
		}
	}
	if h.unhooked || !h.journal.forHooks.Push(entry) {
		h.journal.write(entry)
	}
	return nil
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.fields = slices.Clip(h.fields)
	for _, attr := range attrs {
		h.fields = append(h.fields, core.Field{Name: attr.Key, Value: attr.Value.String()})
	}
	return h
}

func (h handler) WithGroup(string) slog.Handler { return h }
