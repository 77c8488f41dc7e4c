// Package listen shows live radios to someone at a terminal: their text, what their sources give, and the NAVTEX schedule.
package listen

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
)

// A Terminal lets several radios and their log share one printer. It is safe for use by several goroutines.
type Terminal struct {
	mutex   sync.Mutex
	printer *printout.Decode
	radios  []string
}

// NewTerminal takes the names of the radios.
func NewTerminal(text, status io.Writer, asJSON bool, radios []string) *Terminal {
	printer := printout.NewDecode(text, status, asJSON)
	printer.UseClock()
	return &Terminal{printer: printer, radios: radios}
}

// Print shows what a radio has heard.
func (t *Terminal) Print(radio string, events []core.Event) error {
	events = slices.Clone(events)
	for i := range events {
		// Each receiver numbers its tracks from 1.
		events[i].Track = events[i].Track*len(t.radios) + slices.Index(t.radios, radio)
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.printer.Print(events)
}

// Say shows a line of status. It names the radio, if that is not empty and there are several.
func (t *Terminal) Say(radio, status string) {
	if radio != "" && len(t.radios) > 1 {
		status = radio + ": " + status
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.printer.Remark(printout.Harmless(status))
}

// Log returns a log whose warnings and errors are said as sentences.
func (t *Terminal) Log() *slog.Logger { return slog.New(sentences{terminal: t}) }

type sentences struct {
	terminal *Terminal
	attrs    []slog.Attr
}

func (sentences) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelWarn }

func (s sentences) WithGroup(string) slog.Handler { return s }

func (s sentences) WithAttrs(attrs []slog.Attr) slog.Handler {
	s.attrs = slices.Concat(s.attrs, attrs)
	return s
}

func (s sentences) Handle(ctx context.Context, record slog.Record) error {
	if !s.Enabled(ctx, record.Level) {
		return nil
	}
	radio, line := "", record.Message
	for _, attr := range slices.AppendSeq(slices.Clone(s.attrs), record.Attrs) {
		switch attr.Key {
		case "radio":
			radio = attr.Value.String()
		case "error", "why":
			line += ": " + attr.Value.String()
		default:
			line += fmt.Sprintf(" (%s %v)", strings.ReplaceAll(attr.Key, "_", " "), attr.Value)
		}
	}
	s.terminal.Say(radio, line)
	return nil
}
