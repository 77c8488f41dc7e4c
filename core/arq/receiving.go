package arq

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

type inbox struct {
	printer code.Printer
	wanted  code.Signal // the control signal that asks for the next block
	recent  [2]block    // heard one and two cycles ago

	afterPlus bool // the last traffic signal was +
	heldPlus  bool // a + not yet given out, since a ? may follow
	offered   bool // +? has come
	askedWho  bool // WRU has come
	wantsTurn bool // the user has asked to break in

	idleBlocks, breakInAfter int

	unstarted   bool // the far end has sent nothing but RQ since it was given the turn
	repetitions int  // the blocks of that
	startsOnCS1 bool
}

// followStart falls back on CS1 if the far end will not start its turn on CS2, as hf will not (§ 3.7.11.5 allows either).
// That is safe only while every block has been read as RQ: once a text block may have been sent, CS1 would acknowledge it.
func (in *inbox) followStart(heard block) {
	const patience = 2
	in.unstarted = in.unstarted && heard == repeatBlock
	in.repetitions++
	if in.unstarted && in.repetitions == patience && in.wanted == code.CS2 {
		in.wanted, in.startsOnCS1 = code.CS1, true
	}
}

// stepReceiving is the traffic flow at the IRS (§ 3.7.4 to § 3.7.6).
func (e *Engine) stepReceiving(heard block) []code.Signal {
	l, in := &e.link, &e.link.inbox
	mayBeCall := e.mayBeCall(heard)
	in.recent = [2]block{heard, in.recent[0]}
	in.followStart(heard)
	switch {
	case heard == endBlock: // § 3.7.14.2
		acknowledgement := otherControl(in.wanted)
		e.close(PeerHungUp)
		return []code.Signal{acknowledgement}
	case heard == changeOverBlock: // § 3.7.11.5
		e.releasePlus()
		l.isISS, in.afterPlus, in.idleBlocks = true, false, 0
		e.enter(taking)
		return e.turnTaken()
	case e.state == requesting: // § 3.7.11.2
		return e.repeat(code.CS3)
	case e.masterIsRephasing(heard):
		e.rephase()
		return e.stepListening(heard)
	case !heard.information() || mayBeCall:
		return e.repeat(in.wanted)
	}
	e.read(heard)
	in.wanted = otherControl(in.wanted)
	// CS3 goes out only after a good block, so the ISS can take it as an acknowledgement.
	pausing := in.breakInAfter > 0 && in.idleBlocks >= in.breakInAfter && len(l.outbox.queue) > 0
	if in.offered || in.askedWho || in.wantsTurn || pausing {
		e.enter(requesting)
		return []code.Signal{code.CS3}
	}
	e.enter(receiving)
	return []code.Signal{in.wanted}
}

// masterIsRephasing notices a master whose 32 cycles ran out before ours.
func (e *Engine) masterIsRephasing(heard block) bool {
	l := &e.link
	return !l.master && l.called.Long() && !e.options.NoRephase && slices.Contains(callBlocks(l.called)[:2], heard)
}

// mayBeCall guards against call block 3, which has no RQ and would print as text.
// Those letters are text only if the two cycles before rule a call out; if they do
// not, asking again settles it, since a call moves on to its next block.
func (e *Engine) mayBeCall(heard block) bool {
	l := &e.link
	if l.master || !l.called.Long() {
		return false
	}
	call := callBlocks(l.called)
	rulesOut := func(earlier, expected block) bool { return !earlier.has(code.Mutilated) && earlier != expected }
	return heard == call[2] && !rulesOut(l.inbox.recent[0], call[1]) && !rulesOut(l.inbox.recent[1], call[0])
}

// read prints a block. It knows +? and WRU by their combinations, whatever the alphabet prints.
func (e *Engine) read(b block) {
	in := &e.link.inbox
	if in.idleBlocks++; b == idleBlock {
		e.releasePlus()
	} else {
		in.idleBlocks = 0
	}
	for _, signal := range b {
		if signal == code.Beta {
			continue // § 3.7.11.2, note 1
		}
		key := code.Key{Case: in.printer.Case(), Signal: signal}
		if key == code.KeyQuestion && in.afterPlus {
			in.offered, in.afterPlus, in.heldPlus = true, false, false
			continue
		}
		e.releasePlus()
		in.afterPlus = key == code.KeyPlus
		in.askedWho = in.askedWho || key == code.KeyWhoAreYou // § 3.7.13.2; the US alphabet also prints it, as $
		// The printer never sees a +?, which may come between a CR and its LF.
		in.heldPlus = in.afterPlus
		if !in.heldPlus {
			e.print(signal)
		}
	}
}

func (e *Engine) releasePlus() {
	if in := &e.link.inbox; in.heldPlus {
		in.heldPlus = false
		e.print(code.KeyPlus.Signal)
	}
}

func (e *Engine) print(signal code.Signal) {
	if character, prints := e.link.inbox.printer.Print(signal); prints {
		e.deliver(character)
	}
}

func (e *Engine) deliver(character rune) {
	e.link.counts.Received++
	e.link.idle = 0
	e.emit(Event{Kind: Received, Rune: character})
}
