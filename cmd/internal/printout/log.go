package printout

import (
	"io"
	"log/slog"
	"time"
)

// NewLog returns the station's log: one line an entry, in UTC, with every value
// quoted that could act on a terminal or pass for another line.
func NewLog(out io.Writer, level slog.Level) *slog.Logger {
	return slog.New(slog.NewTextHandler(out, &slog.HandlerOptions{
		Level: level,
		ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
			if attr.Value.Kind() == slog.KindTime {
				attr.Value = slog.StringValue(attr.Value.Time().UTC().Format(time.RFC3339))
			}
			return attr
		},
	}))
}
