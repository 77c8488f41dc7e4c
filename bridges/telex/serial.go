package telex

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"go.bug.st/serial"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/baudot"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// A serialWire is a start-stop line of five units (M.625 § 1.5). It keeps the line's own
// pace, since a USB adapter does not say when it has sent.
type serialWire struct {
	serial.Port
	character time.Duration
	echoes    bool
	unread    []byte // for the reader alone

	mutex    sync.Mutex
	sent     int
	due      time.Time // when the last code will have left
	unechoed []byte
}

func (l *line) openSerial() (port, error) {
	w, err := l.openWire()
	if err != nil {
		return nil, err
	}
	return newTeleprinter(w, l.Alphabet, l.centre.station.Answerback()), nil
}

func (l *line) openWire() (*serialWire, error) {
	const defaultBaud = 50
	baud := cmp.Or(l.Baud, defaultBaud)
	// On Unix, the setting for two stop bits gives one and a half when there are five data bits.
	longStop := serial.TwoStopBits
	if runtime.GOOS == "windows" {
		longStop = serial.OnePointFiveStopBits
	}
	opened, err := serial.Open(l.Serial, &serial.Mode{BaudRate: baud, DataBits: 5, StopBits: longStop})
	if err != nil {
		return nil, fmt.Errorf("cannot open %s at %d Bd with five data bits: %w", l.Serial, baud, err)
	}
	return &serialWire{Port: opened, character: 7500 * time.Millisecond / time.Duration(baud), echoes: l.Echo}, nil
}

// Framing has small pieces, so that little is in the adapter when the far end breaks in.
func (*serialWire) Framing() baudot.Framing { return baudot.Framing{Codes: 8} }

// Ended has nothing to tell: a serial line has no call.
func (*serialWire) Ended() error { return nil }

// lag is how late we hear of a key: its own time on the line, and the adapter's latency.
func (w *serialWire) lag() time.Duration { return w.character + 50*time.Millisecond }

// Receive returns what was typed up to the next echo.
func (w *serialWire) Receive() (typing baudot.Typing, err error) {
	if len(w.unread) == 0 {
		buffer := make([]byte, 256)
		var n int
		n, err = w.Read(buffer)
		w.unread = buffer[:max(n, 0)]
		// Some adapters set the upper bits.
		for i := range w.unread {
			w.unread[i] &= baudot.Mask
		}
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.forgetLostEchoes()
	for len(w.unread) > 0 && w.isEcho(w.unread[0]) {
		w.unread, w.unechoed = w.unread[1:], w.unechoed[1:]
	}
	length := slices.IndexFunc(w.unread, w.isEcho)
	if length < 0 {
		length = len(w.unread)
	}
	// On a loop, two senders at once make codes that neither sent.
	typing = baudot.Typing{Codes: w.unread[:length], Printed: w.printed(), Collided: len(w.unechoed) > 0}
	w.unread = w.unread[length:]
	return typing, err
}

func (w *serialWire) isEcho(units byte) bool {
	return len(w.unechoed) > 0 && w.unechoed[0] == units
}

func (w *serialWire) forgetLostEchoes() {
	const patience = 500 * time.Millisecond
	if time.Since(w.due) > w.lag()+patience {
		w.unechoed = nil
	}
}

func (w *serialWire) printed() int {
	if w.echoes {
		return w.sent - len(w.unechoed)
	}
	remaining := max(0, time.Until(w.due)+w.lag())
	return max(0, w.sent-int((remaining+w.character-1)/w.character))
}

func (w *serialWire) Send(codes []byte) error {
	w.mutex.Lock()
	w.forgetLostEchoes()
	if w.echoes {
		w.unechoed = append(w.unechoed, codes...)
	}
	if time.Now().After(w.due) {
		w.due = time.Now()
	}
	w.sent += len(codes)
	w.due = w.due.Add(time.Duration(len(codes)) * w.character)
	w.mutex.Unlock()
	for len(codes) > 0 {
		n, err := w.Write(codes)
		if err != nil {
			return err
		}
		codes = codes[n:]
	}
	return nil
}

func (w *serialWire) AwaitRoom(ctx context.Context) error { return w.awaitDue(ctx, 0) }

// AwaitPrinted also waits for any key that was struck during the last code.
func (w *serialWire) AwaitPrinted(ctx context.Context) error { return w.awaitDue(ctx, w.lag()) }

func (w *serialWire) awaitDue(ctx context.Context, more time.Duration) error {
	w.mutex.Lock()
	due := w.due.Add(more)
	w.mutex.Unlock()
	pause.For(ctx, time.Until(due))
	return ctx.Err()
}

func (w *serialWire) Printed() int {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.printed()
}
