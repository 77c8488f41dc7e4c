package onair

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
)

const (
	// maxOrders lets the whole backlog be written a character at a time, with another order after each.
	maxOrders = 2 * MaxBacklog
	// The audio's goroutine gives the engine about bytesAtOnce of text in each call, in pieces of
	// pieceBytes. That takes a fraction of a millisecond, and is five minutes' worth on the air.
	bytesAtOnce = 2048
	pieceBytes  = 256
)

var errTooManyOrders = fmt.Errorf("more than %d writes and commands were waiting for the link", maxOrders)

// An order is a piece of text or, if act is set, something else for the engine to do.
type order struct {
	text string
	act  func(*arq.Engine)
}

// Write queues text for our turn, and returns the characters that had no code. It
// stays text: nothing in it can hand the link over or ask who is there.
func (l *Link) Write(text string) ([]code.Change, error) {
	l.writing.Lock()
	defer l.writing.Unlock()
	folded := arq.Fold(l.alphabet, text)
	if err := l.countQueued(utf8.RuneCountInString(folded.Text)); err != nil {
		return nil, err
	}
	// Text written too late still counts as not delivered.
	if err := l.order(inPieces(folded.Text)...); err != nil {
		return nil, err
	}
	return folded.Changes, nil
}

func (l *Link) countQueued(characters int) error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.status.Queued+characters-l.status.Acknowledged > MaxBacklog {
		return fmt.Errorf("more than %d characters would be waiting to be sent", MaxBacklog)
	}
	l.status.Queued += characters
	return nil
}

func inPieces(text string) (pieces []order) {
	for text != "" {
		end := min(pieceBytes, len(text))
		for end < len(text) && !utf8.RuneStart(text[end]) {
			end++
		}
		pieces = append(pieces, order{text: text[:end]})
		text = text[end:]
	}
	return pieces
}

// order ends a link whose orders do not fit, since it could only go on with some left out.
func (l *Link) order(orders ...order) error {
	switch {
	case l.orders.Push(orders...):
		return nil
	case l.orders.Closed():
		return ErrEnded
	}
	l.giveUp(errTooManyOrders)
	return errors.Join(ErrEnded, errTooManyOrders)
}

// tell has no error, since the link's own events say when it has ended.
func (l *Link) tell(act func(*arq.Engine)) { _ = l.order(order{act: act}) }

// SetAlphabet changes the alphabet for the rest of the link.
func (l *Link) SetAlphabet(alphabet code.Alphabet) {
	l.writing.Lock()
	defer l.writing.Unlock()
	l.alphabet = alphabet
	l.tell(func(e *arq.Engine) { e.SetAlphabet(alphabet) })
}

// HandOver gives the far end the turn, once what is queued has gone.
func (l *Link) HandOver() { l.tell((*arq.Engine).HandOver) }

// WhoAreYou asks for the far end's answer-back, once what is queued has gone.
func (l *Link) WhoAreYou() { l.tell((*arq.Engine).WhoAreYou) }

// BreakIn takes the turn.
func (l *Link) BreakIn() { l.tell((*arq.Engine).BreakIn) }

// End ends the link once we have the turn and what is queued has gone.
func (l *Link) End() { l.tell((*arq.Engine).End) }

// HandBackAfter hands over whenever we have had the turn, and nothing to send, for
// so many cycles. Zero keeps the turn.
func (l *Link) HandBackAfter(cycles int) {
	l.tell(func(e *arq.Engine) { e.HandBackAfter(cycles) })
}

// BreakInAfter takes the turn whenever something is queued and the far end has
// idled for so many cycles. Zero waits to be given it.
func (l *Link) BreakInAfter(cycles int) {
	l.tell(func(e *arq.Engine) { e.BreakInAfter(cycles) })
}

// HangUp drops what is queued, and ends the link or the call now.
func (l *Link) HangUp() { l.cancelled.Store(true) }

func (l *Link) giveUp(why error) {
	l.overflow.CompareAndSwap(nil, &why)
	l.HangUp()
}

// obey runs on the audio's goroutine. What it leaves is obeyed in the next call.
func (l *Link) obey(engine *arq.Engine) {
	if len(l.unobeyed) == 0 {
		l.unobeyed = l.orders.Drain()
	}
	for spent := 0; len(l.unobeyed) > 0 && spent < bytesAtOnce; l.unobeyed = l.unobeyed[1:] {
		next := l.unobeyed[0]
		if next.act != nil {
			next.act(engine)
		} else {
			engine.Write(next.text)
		}
		spent += 1 + len(next.text)
	}
}
