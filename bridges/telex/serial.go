package telex

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"
	"time"

	"go.bug.st/serial"

	"github.com/sitorgate/sitorgate/internal/pause"
)

// A serialWire is a start-stop line of five units (M.625 § 1.5).
type serialWire struct {
	serial.Port
	character time.Duration
	echoes    bool

	mutex    sync.Mutex
	expected int // echoes yet to come
	lastSent time.Time
}

func (l *line) openSerial() (port, error) {
	const defaultBaud = 50
	baud := cmp.Or(l.Baud, defaultBaud)
	// On Unix, the setting for two stop bits gives one and a half when there are five data bits.
	longStop := map[bool]serial.StopBits{true: serial.OnePointFiveStopBits, false: serial.TwoStopBits}[runtime.GOOS == "windows"]
	opened, err := serial.Open(l.Serial, &serial.Mode{BaudRate: baud, DataBits: 5, StopBits: longStop})
	if err != nil {
		return nil, fmt.Errorf("cannot open %s at %d Bd with five data bits: %w", l.Serial, baud, err)
	}
	w := &serialWire{Port: opened, character: 7500 * time.Millisecond / time.Duration(baud), echoes: l.Echo}
	return newTeleprinter(w, l.Alphabet, l.centre.station.Answerback()), nil
}

func (w *serialWire) ReadCodes() ([]byte, error) {
	codes := make([]byte, 256)
	n, err := w.Read(codes)
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if time.Since(w.lastSent) > time.Second+serialPiece*w.character {
		w.expected = 0 // they were lost
	}
	echoed := min(n, w.expected)
	w.expected -= echoed
	return codes[echoed:n], err
}

// serialPiece is small, so that little is in the adapter when a telegram is cut off.
const serialPiece = 8

// WriteCodes keeps the line's own pace, since a USB adapter does not say when it has sent.
func (w *serialWire) WriteCodes(ctx context.Context, codes []byte) error {
	for due := time.Now(); len(codes) > 0; {
		piece := codes[:min(len(codes), serialPiece)]
		w.mutex.Lock()
		if w.lastSent = time.Now(); w.echoes {
			w.expected += len(piece)
		}
		w.mutex.Unlock()
		n, err := w.Write(piece)
		if err != nil {
			return err
		}
		if codes, due = codes[n:], due.Add(time.Duration(n)*w.character); !pause.For(ctx, time.Until(due)) {
			return ctx.Err()
		}
	}
	return nil
}
