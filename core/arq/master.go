package arq

import "github.com/sitorgate/sitorgate/core/code"

// mostRetransmissions is § 3.6.12's limit for one identification block.
const mostRetransmissions = 4

// A handshake is the progress of one phasing or rephasing.
type handshake struct {
	cycles int         // master: call blocks sent. In ending: ααα blocks sent
	last   code.Signal // master: the control signal, or wrong check-sum, heard last
	step   int         // identification blocks done
	wrong  int         // master: wrong check-sums for this block

	identity  [3]block // slave: as received
	unsettled bool     // slave: the last block differed from the one before (§ 3.6.16)
	previous  block    // slave: what was heard a cycle ago
}

// stepCalling is phasing (§ 3.5) and rephasing (§ 3.8) at the master.
func (e *Engine) stepCalling(heard code.Signal) []code.Signal {
	l, h := &e.link, &e.link.handshake
	twice, long, rephasing := heard == h.last, l.called.Long(), l.rephaseCycle > 0
	h.last = heard
	switch {
	case long && heard == code.CS4 && !rephasing, long && heard == code.CS5 && rephasing: // § 3.6.1, § 3.8.3
		e.enter(identifying)
		*h = handshake{}
		return e.identityBlock()
	case long && heard == code.CS4: // § 3.8.4
		h.cycles = 0
		return endBlock.signals()
	case heard == code.CS5 && !rephasing: // § 3.5.8
		return e.end(PeerBusy, code.Mutilated)
	case heard == code.CS3 && !rephasing: // § 3.5.7
		e.close(PeerBusy)
		return nil
	case !long && twice && (asksForBlock(heard) || heard == code.CS3): // § 3.5.6, § 3.8.7
		return e.startTraffic(heard)
	case h.cycles == callCycles: // § 3.5.4
		e.close(NoAnswer)
		return nil
	}
	blocks := callBlocks(l.called)
	h.cycles++
	return blocks[(h.cycles-1)%len(blocks)].signals()
}

func (e *Engine) identityBlock() []code.Signal {
	blocks := identityBlocks(e.ownLongID())
	if step := e.link.handshake.step; step < len(blocks) {
		return blocks[step].signals()
	}
	return repeatBlock.signals() // § 3.6.8
}

// stepIdentifying is automatic identification at the master (§ 3.6).
func (e *Engine) stepIdentifying(heard code.Signal) []code.Signal {
	l, h := &e.link, &e.link.handshake
	checksums := l.called.Checksums()
	switch {
	case h.step == len(checksums):
		if heard == code.CS1 || heard == code.CS3 || heard == code.CS2 && l.connected { // § 3.6.10, § 3.6.11, § 3.8.3.1
			return e.startTraffic(heard)
		}
	case heard == checksums[h.step]:
		e.enter(identifying)
		*h = handshake{step: h.step + 1}
		return e.identityBlock()
	case heard == code.Mutilated, heard == code.RQ: // § 3.6.13, § 3.6.15
	case h.step == 0 && (heard == code.CS4 || heard == code.CS5): // § 3.5.5: it has yet to hear the block
	case heard == h.last: // § 3.6.12
		return e.end(WrongChecksum, code.Mutilated)
	case h.wrong == mostRetransmissions:
		e.close(WrongChecksum)
		return nil
	default:
		h.last = heard
		h.wrong++
	}
	return e.repeat(e.identityBlock()...)
}

// startTraffic acts on the control signal that ends phasing or rephasing.
func (e *Engine) startTraffic(control code.Signal) []code.Signal {
	l := &e.link
	e.connect(sending)
	if !l.isISS && asksForBlock(control) {
		// The slave was the ISS but answers as an IRS, as M.476 equipment may (§ 3.8.7).
		l.isISS, l.outbox.procedure = true, handOverSteps()
		l.outbox.shifter.Forget()
		return e.stepSending(control)
	}
	if asksForBlock(control) {
		return e.stepTaking(control)
	}
	return e.stepSending(control)
}
