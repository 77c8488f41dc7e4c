package baudot

import (
	"bytes"
	"strings"

	"github.com/sitorgate/sitorgate/core/code"
)

const (
	// leastEcho is more codes than a typist has in common with us by chance: both start with a shift, ZCZC and a space.
	leastEcho = 8
	// mostUnechoed is more than any line that echoes has on its way.
	mostUnechoed = 256
)

// An echo recognises a line that returns our sending although its config does not say so.
// Taken for typing, that would cross every text.
type echo struct {
	printer  code.Printer
	expected []byte
	matched  int // codes in a row
}

func (e *echo) expect(codes []byte) {
	if len(e.expected) > mostUnechoed {
		e.expected, e.matched = nil, 0
	}
	e.expected = append(e.expected, codes...)
}

// hear returns the text of some codes if they are our own.
func (e *echo) hear(codes []byte) (_ string, isEcho bool) {
	if len(e.expected) == 0 {
		return "", false
	}
	if !bytes.HasPrefix(e.expected, codes) {
		e.expected, e.matched = nil, 0
		return "", false
	}
	e.expected, e.matched = e.expected[len(codes):], e.matched+len(codes)
	var text strings.Builder
	for _, units := range codes {
		if r, prints := e.printer.Print(signals[units]); prints {
			text.WriteRune(r)
		}
	}
	return text.String(), e.matched >= leastEcho
}
