package exact

import (
	"errors"
	"strings"
)

// fruitlessTurns in a row end a link.
const fruitlessTurns = 8

// ErrUnfinished means that a link ended before its work did. The next call goes on from there.
var ErrUnfinished = errors.New("some mail is still to come or to go: call again, and it resumes")

// An Exchange is one end's part in a call, with no link or clock of its own.
type Exchange struct {
	// waiting returns the letters that it has not returned before.
	waiting  func() ([]Outgoing, error)
	sender   sender
	receiver receiver

	holdBack   bool // this turn is the far end's to fill
	understood bool // a whole packet has come
	damaged    bool // a line of this turn was not whole
	inDoubt    bool // damaged, as it stood when the far end last spoke
	fruitless  int
}

// NewExchange returns a ship's end.
func NewExchange(outbox []Outgoing, inbox Inbox) *Exchange {
	const longest = 4 << 20 // more than a station's queue holds
	e := &Exchange{waiting: func() ([]Outgoing, error) { return nil, nil }, receiver: receiver{inbox: inbox, limits: Limits{longest, longest}}}
	e.sender.add(outbox)
	return e
}

// Hear takes a line from the far end. After an error the link must end.
func (e *Exchange) Hear(line string) (err error) {
	if strings.TrimSpace(line) == "" {
		return nil
	}
	p, whole := readPacket(line)
	e.understood = e.understood || whole
	progress := false
	switch {
	case !whole:
		e.damaged, e.receiver.current = true, nil
	case p.kind == kindOffer || p.kind == kindStart || p.kind >= kindMore:
		progress, err = e.receiver.take(p)
	case p.kind >= kindHave && p.kind <= kindDeclined:
		progress, err = e.sender.take(p)
	}
	if progress {
		e.fruitless = 0
	}
	e.inDoubt = e.damaged
	return err
}

// turn returns what to send. If that is nothing, the link is to end.
func (e *Exchange) turn() (string, error) {
	e.fruitless++
	if e.fruitless > fruitlessTurns {
		return "", nil
	}
	packets := e.receiver.turn()
	if !e.holdBack {
		more, err := e.waiting()
		if err != nil {
			return "", err
		}
		e.sender.add(more)
		packets = append(packets, e.sender.turn()...)
	}
	if len(packets) == 0 && (e.damaged || !e.understood) {
		packets = []packet{{kind: kindHello}}
	}
	e.holdBack, e.damaged = false, false
	lines := make([]string, len(packets))
	for i, p := range packets {
		lines[i] = p.line()
	}
	return strings.Join(lines, "\n"), nil
}

func (e *Exchange) unfinished() bool {
	return e.inDoubt || e.sender.unfinished() || e.receiver.unfinished()
}
