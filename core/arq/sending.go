package arq

import "github.com/sitorgate/sitorgate/core/code"

// stepSending is the traffic flow at the ISS (§ 3.7.7 to § 3.7.10).
func (e *Engine) stepSending(heard code.Signal) []code.Signal {
	o := &e.link.outbox
	switch {
	case heard == code.CS3: // § 3.7.11.4
		// An IRS asks for the turn in place of an acknowledgement, so it has the block.
		e.acknowledge()
		e.enter(yielding)
		return changeOverBlock.signals()
	case !asksForBlock(heard):
		return e.repeat(repeatBlock.signals()...)
	case heard == o.number:
		if shift, needed := e.shiftAfterRephasing(); needed {
			o.repeatShift(shift)
		}
		return e.repeat(o.retained.signals()...)
	}
	e.acknowledge()
	if _, needed := e.shiftAfterRephasing(); needed {
		o.forgetShift()
	}
	e.enter(sending)
	if o.endsNext() {
		return e.end(e.link.outcome, otherControl(heard))
	}
	o.compose(heard)
	return o.retained.signals()
}

// shiftAfterRephasing returns, once, the shift that the far end may have lost. § 3.7.1 has it keep the case, but hf starts again in letters.
func (e *Engine) shiftAfterRephasing() (shift code.Signal, needed bool) {
	rephased := e.link.outbox.rephased
	e.link.outbox.rephased = false
	switch e.link.inbox.printer.Case() {
	case code.Figures:
		return code.FigureShift, rephased
	case code.Russian:
		return code.Blank, rephased
	default:
		return code.Mutilated, false
	}
}

// acknowledge lets go of the retained block (§ 3.7.3).
func (e *Engine) acknowledge() {
	l := &e.link
	if l.outbox.number == code.Mutilated {
		return
	}
	// The traffic flow has one case, whichever way it runs (§ 3.7.1).
	for _, signal := range l.outbox.retained {
		if signal == code.LetterShift || signal == code.FigureShift || signal == code.Blank && l.inbox.printer.Alphabet == code.MTK2 {
			l.inbox.printer.Print(signal)
		}
	}
	if l.counts.Acknowledged += l.outbox.characters; l.outbox.characters > 0 {
		l.idle = 0
	}
	l.outbox.number = code.Mutilated
}

// stepYielding waits for the far end to take the turn (§ 3.7.11.6).
func (e *Engine) stepYielding(heard code.Signal) []code.Signal {
	if heard != code.RQ {
		return e.repeat(changeOverBlock.signals()...)
	}
	l := &e.link
	// Rephasing passes through here with an IRS that must go on where it left off (§ 3.8.3.2).
	if l.isISS {
		l.isISS, l.inbox.wanted = false, otherControl(l.outbox.lastControl)
		l.inbox.unstarted, l.inbox.repetitions = true, 0
		if l.inbox.startsOnCS1 {
			l.inbox.wanted = code.CS1
		}
		l.outbox.yield()
		e.setTurn(false)
	}
	e.enter(receiving)
	return []code.Signal{l.inbox.wanted}
}

// stepTaking waits for the first control signal of our turn (§ 3.7.11.5).
func (e *Engine) stepTaking(heard code.Signal) []code.Signal {
	if !asksForBlock(heard) {
		return e.repeat(e.turnTaken()...)
	}
	l := &e.link
	e.enter(sending)
	switch {
	case l.inbox.askedWho && l.farewell == 0:
		l.outbox.procedure = answerbackSteps(e.options)
	case len(l.outbox.procedure) == 0 && l.outbox.patience == 0:
		l.inbox.wantsTurn = l.farewell > 0
		e.setTurn(true)
	}
	l.inbox.askedWho, l.inbox.offered = false, false
	return e.stepSending(heard)
}

func (e *Engine) turnTaken() []code.Signal {
	if e.link.master {
		return []code.Signal{code.RQ}
	}
	return repeatBlock.signals()
}

// end starts the end-of-communication procedure (§ 3.7.14.1). Confirmation is the
// control signal that will acknowledge it; before the traffic flow, either does.
func (e *Engine) end(outcome Outcome, confirmation code.Signal) []code.Signal {
	e.enter(ending)
	e.link.outcome, e.link.rephaseCycle = outcome, 0
	if outcome == "" {
		e.link.outcome = HungUp
	}
	e.link.handshake = handshake{cycles: 1, last: confirmation}
	return endBlock.signals()
}

func (e *Engine) stepEnding(heard code.Signal) []code.Signal {
	h := &e.link.handshake
	if confirmed := asksForBlock(heard) && (heard == h.last || h.last == code.Mutilated); confirmed || h.cycles == mostEndings {
		e.close(e.link.outcome) // § 3.7.14.3
		return nil
	}
	h.cycles++
	return endBlock.signals()
}
