package telex

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// callWhenDue calls a line's teleprinter whenever telegrams wait and it is not connected.
func (l *line) callWhenDue() {
	// A queue that is full to this depth is always worth a call.
	const depth = 100
	backoff := pause.Backoff{First: 15 * time.Second, Longest: 15 * time.Minute}
	// These replies were drawn by a call that had only service telegrams. They wait for one
	// that has another cause, or each call could cause the next.
	var excused []core.Delivery
	// Someone may well have typed a faulty telegram in such a call, but hardly in two running.
	serviceCalls := 0
	for failures := 0; pause.For(l.centre.ctx, 4*tick); {
		before := l.queued(depth)
		excused = slices.DeleteFunc(excused, func(d core.Delivery) bool { return !holds(before, d) })
		if len(before) == len(excused) && len(excused) < depth || l.current() != nil {
			continue
		}
		carried := l.call()
		after := l.queued(depth)
		if carried || len(after) == len(excused) {
			serviceCalls = 0
		} else {
			serviceCalls++
			excused = append(excused, repliesDrawn(before, after, serviceCalls > 1)...)
		}
		if slices.ContainsFunc(before, func(d core.Delivery) bool { return !holds(after, d) }) {
			failures = 0
		} else {
			failures++
			pause.For(l.centre.ctx, backoff.After(failures))
		}
	}
}

// repliesDrawn returns the replies that have joined a queue. A report on a failed telegram is none.
func repliesDrawn(before, after []core.Delivery, withReturns bool) (replies []core.Delivery) {
	for _, d := range after {
		isReturn := d.Telegram != nil && d.Telegram.Remark != "" && !strings.HasSuffix(d.Telegram.Origin, "000")
		if d.System && d.MessageID == 0 && (withReturns || !isReturn) && !holds(before, d) {
			replies = append(replies, d)
		}
	}
	return replies
}

func holds(deliveries []core.Delivery, wanted core.Delivery) bool {
	return slices.ContainsFunc(deliveries, func(d core.Delivery) bool { return d.ID == wanted.ID })
}

// call makes one, and reports whether it printed more than service telegrams.
func (l *line) call() (carried bool) {
	const idleLimit = 10 * time.Second
	p, err := l.centre.ITelex.dial(l.centre.ctx, l.Number, l.Alphabet)
	if err != nil {
		l.noteTrouble(fmt.Errorf("cannot call %s: %w", l.Number, err))
		return false
	}
	s := &session{port: p, idleLimit: idleLimit}
	l.run(s, piece{})
	l.centre.ITelex.startClearing(l.Number)
	return s.carried
}

// awaitAnswer reports whether the far end has taken our call. If not, the line's health says why.
func (l *line) awaitAnswer(s *session) bool {
	err := awaitTurn(s.ctx, s.port)
	if errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) {
		err = errors.New("the teleprinter hung up before it could print")
	}
	if err != nil {
		l.noteTrouble(fmt.Errorf("cannot call %s: %w", l.Number, err))
		return false
	}
	l.noteAnswer(s)
	return true
}
