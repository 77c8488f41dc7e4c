package chat

import (
	"errors"
	"strings"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/onair"
)

// A typist puts an operator's own text on a link, where +? hands over.
type typist struct {
	link       *onair.Link
	report     func([]code.Change)
	held       string // a + that a ? may follow
	handedOver bool   // and nothing has come since
}

func (t *typist) enter(text string) error {
	text, t.held = t.held+text, ""
	if rest, ok := strings.CutSuffix(text, "+"); ok {
		text, t.held = rest, "+"
	}
	for more := true; more; {
		var turn string
		turn, text, more = strings.Cut(text, handOver)
		if t.handedOver && turn != "" {
			// The line end after +? is not worth another turn.
			turn, t.handedOver = strings.TrimPrefix(turn, "\n"), false
		}
		if err := t.write(turn); err != nil {
			return err
		}
		if more {
			t.link.HandOver()
			t.handedOver = true
		}
	}
	return nil
}

func (t *typist) flush() error { return t.write(t.held) }

func (t *typist) write(text string) error {
	changes, err := t.link.Write(text)
	if t.report(changes); errors.Is(err, onair.ErrEnded) {
		return nil // the link's own result counts it as not delivered
	}
	return err
}
