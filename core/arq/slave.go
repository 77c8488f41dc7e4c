package arq

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

// Decline leaves new calls unanswered, or answers them again.
func (e *Engine) Decline(declining bool) { e.declining = declining }

// answerable returns the IDs that a call may now be for.
func (e *Engine) answerable() []ident.ID {
	switch {
	case e.state != listening || e.options.NoAnswer || e.declining && e.Standby():
		return nil
	case e.Standby():
		return e.options.IDs
	}
	return []ident.ID{e.link.called}
}

// stepListening waits for the blocks of a call in succession (§ 3.5.5).
func (e *Engine) stepListening(heard block) []code.Signal {
	if heard == endBlock && !e.Standby() { // § 3.8.6
		e.calls = nil
		return []code.Signal{code.CS1}
	}
	e.calls = append(e.calls[max(0, len(e.calls)-2):], heard)
	for _, id := range e.answerable() {
		if call := callBlocks(id); len(e.calls) >= len(call) && slices.Equal(e.calls[len(e.calls)-len(call):], call) {
			return e.answer(id)
		}
	}
	return nil
}

func (e *Engine) answer(id ident.ID) []code.Signal {
	if e.Standby() {
		e.open(link{called: id})
	}
	if !id.Long() {
		return e.acceptTraffic()
	}
	e.enter(checking)
	e.link.handshake = handshake{}
	return []code.Signal{e.callReceived()}
}

func (e *Engine) callReceived() code.Signal {
	if e.link.connected {
		return code.CS5 // § 3.8.2
	}
	return code.CS4
}

// acceptTraffic sends the control signal that ends phasing (§ 3.5.5, § 3.6.9) or
// rephasing (§ 3.8.3.1, § 3.8.3.2, § 3.8.8).
func (e *Engine) acceptTraffic() []code.Signal {
	l := &e.link
	first := !l.connected && e.options.SendFirst
	e.connect(receiving)
	if first {
		l.inbox.wantsTurn = true
	}
	// A 4-signal caller would take CS3 for a busy station (§ 3.5.7), so that waits for its first block.
	if l.isISS || first && l.called.Long() {
		e.enter(requesting)
		return []code.Signal{code.CS3}
	}
	return []code.Signal{l.inbox.wanted}
}

// stepChecking is automatic identification at the slave (§ 3.6).
func (e *Engine) stepChecking(heard block) []code.Signal {
	l, h := &e.link, &e.link.handshake
	previous := h.previous
	h.previous = heard
	index := slices.Index(identityShapes, heard.shape())
	isNext, isRepeat := index == h.step && !h.unsettled, index >= 0 && index == h.step-1
	switch {
	case heard == endBlock: // § 3.6.17, § 3.8.6
		return e.dismiss()
	case heard == repeatBlock && h.step == len(h.identity) && !h.unsettled:
		l.peer = identityOf(h.identity)
		return e.acceptTraffic()
	case (isNext || isRepeat) && l.connected && l.peer != "" && heard != identityBlocks(l.peer)[index]: // § 3.8.5
		e.enter(refusing)
		*h = handshake{}
		return []code.Signal{code.CS3}
	case isNext:
		e.enter(checking)
		h.identity[index], h.step = heard, h.step+1
		return l.called.Checksums()[index : index+1]
	case isRepeat:
		h.unsettled = heard != h.identity[index] || h.unsettled && heard != previous // § 3.6.16
		if h.identity[index] = heard; !h.unsettled {
			return e.repeat(l.called.Checksums()[index])
		}
	case h.step == 0:
		return e.repeat(e.callReceived())
	}
	return e.repeat(code.RQ) // § 3.6.14
}

// dismiss acknowledges an ααα that comes before the traffic flow.
func (e *Engine) dismiss() []code.Signal {
	if e.link.connected {
		e.enter(listening)
		e.calls = nil
	} else {
		e.close(PeerHungUp)
	}
	return []code.Signal{code.CS1}
}

// stepRefusing ends the communication with a stranger, which an IRS can do only by
// changing over first (§ 3.8.5, § 3.7.14.4). The interrupted link is left untouched.
func (e *Engine) stepRefusing(heard block) []code.Signal {
	const (
		askingForTurn = iota
		takingTurn
		endingIt
	)
	h := &e.link.handshake
	control := heard[len(heard)-1] // the master's signals always end its slot (§ 3.2.4)
	switch {
	case heard == endBlock:
		return e.dismiss()
	case h.step == endingIt && (control == otherControl(h.last) || h.cycles == mostEndings):
		e.dismiss()
		return nil
	case h.step == endingIt || h.step == takingTurn && asksForBlock(control):
		if h.step == takingTurn {
			h.step, h.last = endingIt, control
		}
		h.cycles++
		return endBlock.signals()
	case h.step == takingTurn || heard == changeOverBlock:
		h.step = takingTurn
		return repeatBlock.signals()
	}
	return []code.Signal{code.CS3}
}

// endsLikeControl reports whether call block 1 ends in the signal of CS1 or CS3, as
// it does for an amateur's selcal whose second letter is L or N.
func endsLikeControl(id ident.ID) bool {
	last := callBlocks(id)[0][2]
	return last == code.CS1 || last == code.CS3
}

// withoutCallLetter keeps a sending slave from taking that letter, when the master
// has begun to rephase, for an acknowledgement. The letter follows block 2, so it is
// a control signal only if the cycle before brought one too.
func (e *Engine) withoutCallLetter(heard block) block {
	l := &e.link
	if e.Standby() || l.master || !endsLikeControl(l.called) {
		return heard
	}
	before := l.lastAlone
	l.lastAlone = heard[e.Expects()-1]
	if e.Expects() == 1 && heard[0] == callBlocks(l.called)[0][2] && (before == code.Mutilated || before == code.RQ) {
		return block{}
	}
	return heard
}
