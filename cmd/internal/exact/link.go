package exact

import (
	"context"
	"fmt"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/packing"
)

// A link joins an Exchange to the air.
type link struct {
	station.Stream
	exchange *Exchange
	line     []rune
	hasTurn  bool
	spoken   bool // this turn's text, or the end, is queued
	fault    error
}

// Hold runs a link to its end.
func (e *Exchange) Hold(stream station.Stream) error {
	l := &link{Stream: stream, exchange: e}
	for events := l.Events(context.Background()); len(events) > 0; events = l.Events(context.Background()) {
		for _, event := range events {
			l.take(event)
		}
		if l.hasTurn && !l.spoken && l.fault == nil {
			l.speak()
		}
		if l.fault != nil {
			l.HangUp()
		}
	}
	if status := l.Status(); l.fault == nil && !status.Outcome.Orderly() {
		return fmt.Errorf("the session was cut short: %s; %w", status.Outcome.Explain(), ErrUnfinished)
	}
	if l.fault == nil && e.unfinished() {
		return ErrUnfinished
	}
	return l.fault
}

func (l *link) take(event arq.Event) {
	switch event.Kind {
	case arq.Received:
		if event.Rune == '\n' {
			l.endLine()
		} else if len(l.line) <= packing.LongestLine(payloadBytes) {
			l.line = append(l.line, event.Rune)
		}
	case arq.GotTurn:
		if event.Offered {
			l.endLine()
		}
		l.hasTurn = true
	case arq.LostTurn:
		// After a break-in our +? is still queued, behind what is yet to be sent.
		l.hasTurn, l.spoken = false, l.spoken && event.Counts.Acknowledged < l.Status().Queued
	case arq.Ended:
		l.endLine()
		l.hasTurn = false
	case arq.Connected, arq.Cycle, arq.Rephasing, arq.Rephased:
	}
}

func (l *link) endLine() {
	if l.fault == nil {
		l.fault = l.exchange.Hear(string(l.line))
	}
	l.line = nil
}

func (l *link) speak() {
	var text string
	text, l.fault = l.exchange.turn()
	l.spoken = true
	if text == "" {
		l.End()
		return
	}
	_, _ = l.Write(text) // if the link has ended, its events say so
	l.HandOver()
}
