package arq

import (
	"strings"

	"github.com/sitorgate/sitorgate/core/code"
)

// The methods of this file are the user's orders. In stand-by they do nothing.

// Fold returns text as a link carries it. Besides the alphabet's own folding, the
// US $ is spelt out, since its combination is WRU.
func Fold(alphabet code.Alphabet, text string) code.Folded {
	folded := alphabet.Fold(text)
	if strings.Contains(folded.Text, "$") {
		spelt := code.ITA2.Fold("$")
		folded.Text = strings.ReplaceAll(folded.Text, "$", spelt.Text)
		folded.Changes = append(folded.Changes, spelt.Changes...)
	}
	return folded
}

func linkKeys(alphabet code.Alphabet, text string) []code.Key {
	keys, _ := alphabet.Keys(Fold(alphabet, text).Text)
	return keys
}

// Write queues text for our turn. It stays text: a +? in it is sent as "+ ?".
func (e *Engine) Write(text string) {
	for _, key := range linkKeys(e.link.inbox.printer.Alphabet, text) {
		if e.order(step{typeText, key}) && key.Signal != code.CarriageReturn {
			e.link.counts.Queued++
		}
	}
}

// SetAlphabet changes the alphabet for the rest of this link.
func (e *Engine) SetAlphabet(alphabet code.Alphabet) { e.link.inbox.printer.SetAlphabet(alphabet) }

// HandOver queues +?. What is queued after it waits for our next turn.
func (e *Engine) HandOver() { e.order(handOverSteps()...) }

// WhoAreYou queues WRU. The far end takes the turn, answers, and hands it back (§ 3.7.13).
func (e *Engine) WhoAreYou() {
	e.order(step{action: forgetCase}, step{typeKey, code.KeyWhoAreYou}, step{action: awaitAnswerback})
}

// End queues the end of the link, for when we have the turn and all before it is acknowledged.
func (e *Engine) End() { e.order(step{action: endLink}) }

// BreakIn takes the turn from the far end (§ 3.7.11.3). If we are handing it over,
// it is taken back after the far end's first block.
func (e *Engine) BreakIn() {
	if l := &e.link; !e.Standby() && (!l.hasTurn || e.state == yielding || l.outbox.patience > 0) {
		l.inbox.wantsTurn = true
	}
}

// HandBackAfter makes the engine hand over whenever it has had the turn, and nothing
// to send, for so many cycles. Zero keeps the turn.
func (e *Engine) HandBackAfter(cycles int) { e.link.outbox.handBack = cycles }

// BreakInAfter makes the engine take the turn whenever it has something queued and
// the far end has idled for so many cycles. Zero waits to be given the turn.
func (e *Engine) BreakInAfter(cycles int) { e.link.inbox.breakInAfter = cycles }

// HangUp drops what is queued and ends the link, breaking in first if need be (§ 3.7.14.4).
func (e *Engine) HangUp() {
	switch {
	case e.Standby() || e.state == ending:
	case !e.link.connected || e.link.rephaseCycle > 0:
		e.close(HungUp)
	default:
		e.hangUp(HungUp)
	}
}

func (e *Engine) hangUp(outcome Outcome) {
	l := &e.link
	l.outbox.queue, l.outbox.procedure, l.outbox.patience = []step{{action: endLink}}, nil, 0
	l.outbox.putBack = nil
	l.inbox.wantsTurn, l.outcome, l.farewell = true, outcome, max(l.farewell, 1)
}

// Abort returns to stand-by without another signal.
func (e *Engine) Abort() {
	if !e.Standby() {
		e.close(Aborted)
	}
}

func (e *Engine) order(steps ...step) bool {
	if !e.Standby() {
		e.link.outbox.queue = append(e.link.outbox.queue, steps...)
	}
	return !e.Standby()
}
