package telex

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// turnPause hands the turn to the ship for a typist who does not know of +?.
const turnPause = 30 * time.Second

// mostPieces of typing are more than a ship could be sent in hours. The queue has room for one more, which ends the dialogue.
const mostPieces = 4096

// A conversation is a port with no format, for as long as a live connection lasts. It implements station.Line.
type conversation struct {
	port
	gone    context.Context // ends when the port does
	heard   *fifo.Queue[string]
	log     *slog.Logger
	end     func()
	ending  sync.Once
	unread  string
	dropped atomic.Int64 // characters typed that found no room
	doubted atomic.Bool  // some of what is not yet passed on crossed with our sending

	endless bool // NNNN ends nothing, and is heard like any word

	// For the port's reader alone.
	tail string
	over bool
}

func newConversation(gone context.Context, p port, log *slog.Logger, end func()) *conversation {
	return &conversation{port: p, gone: gone, log: log, heard: fifo.New[string](mostPieces + 1), end: end}
}

// hear returns whatever follows the dialogue's end.
func (c *conversation) hear(typed piece) (after string) {
	const markBytes = len("НННН")
	text := typed.text
	if c.over {
		return text
	}
	if typed.doubted {
		c.doubted.Store(true)
	}
	if end := dialogueEnd.FindStringIndex(c.tail + text); end != nil && !c.endless {
		c.over, text, after = true, text[:end[1]-len(c.tail)], text[end[1]-len(c.tail):]
	}
	c.tail += text
	if c.tail = c.tail[max(0, len(c.tail)-markBytes):]; c.heard.Len() < mostPieces || c.over {
		c.heard.Push(text)
	} else {
		c.dropped.Add(int64(utf8.RuneCountInString(text)))
	}
	return after
}

// marked tells the other party if a text may have been read in the wrong shift.
func (c *conversation) marked(text string) string {
	if text == "" || !c.doubted.Load() {
		return text
	}
	if strings.TrimSpace(c.unread) == "" && c.heard.Len() == 0 {
		c.doubted.Store(false)
	}
	return text + " (CROSSED: MAY BE GARBLED)"
}

func (c *conversation) Close() error {
	c.ending.Do(c.end)
	return nil
}

func (c *conversation) Say(ctx context.Context, text string) error {
	return c.Write(ctx, telegram.Defuse(c.Fit(text))+"\n")
}

// next returns what is typed next, or "" if nothing is for so long.
func (c *conversation) next(ctx context.Context, patience time.Duration) (string, error) {
	waiting, stop := context.WithTimeout(ctx, patience)
	defer stop()
	defer context.AfterFunc(c.gone, stop)()
	text := strings.Join(c.heard.Wait(waiting), "")
	// The far end is told in the text, where the gap is.
	if dropped := c.dropped.Swap(0); dropped > 0 {
		text += fmt.Sprintf("\n(%d CHARACTERS LOST)\n", dropped)
		c.log.Warn("a subscriber typed more than a dialogue could hold, and some was dropped", "count", dropped)
	}
	if text == "" && (ctx.Err() != nil || c.gone.Err() != nil) {
		return "", io.EOF
	}
	return text, nil
}

var (
	dialogueEnd = regexp.MustCompile(`(?i)NNNN|НННН`)
	lineEnds    = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
)

// Listen shows the typist that the turn is theirs, and reads up to +? or NNNN (§ 10.8).
func (c *conversation) Listen(ctx context.Context) (string, error) {
	said, err := c.readTurn(ctx)
	return c.marked(said), err
}

func (c *conversation) readTurn(ctx context.Context) (string, error) {
	err := prompt(ctx, c.port, "+?\n")
	for err == nil {
		said, rest, handsOver := strings.Cut(c.unread, "+?")
		if end := dialogueEnd.FindStringIndex(said); end != nil {
			return strings.TrimSpace(lineEnds.Replace(said[:end[0]])), io.EOF
		}
		if handsOver || len(said) > 2*telegram.MaxText {
			c.unread = rest
			return strings.TrimSpace(lineEnds.Replace(said)), nil
		}
		silent := strings.TrimSpace(said) == ""
		var more string
		if more, err = c.next(ctx, map[bool]time.Duration{true: typingLimit, false: turnPause}[silent]); more == "" && err == nil {
			if more = "+?"; silent {
				err = io.EOF
			}
		}
		c.unread += more
	}
	return strings.TrimSpace(lineEnds.Replace(strings.TrimSuffix(c.unread, "+?"))), err
}

// relayTo copies each line that is typed, until NNNN.
func (c *conversation) relayTo(ctx context.Context, other *conversation, active func()) {
	for {
		more, err := c.next(ctx, tick)
		if more != "" {
			active()
		}
		c.unread += strings.ReplaceAll(more, "\r", "")
		end := dialogueEnd.FindStringIndex(c.unread)
		if end != nil {
			c.unread = c.unread[:end[0]]
		}
		for line, rest, whole := strings.Cut(c.unread, "\n"); c.unread != "" && (whole || end != nil || len(line) > telegram.MaxText); line, rest, whole = strings.Cut(rest, "\n") {
			if c.unread = rest; other.Say(ctx, c.marked(line)) != nil {
				return
			}
		}
		if end != nil || err != nil {
			return
		}
	}
}
