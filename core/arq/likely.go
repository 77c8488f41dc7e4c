package arq

import "github.com/sitorgate/sitorgate/core/code"

// Awaited returns the blocks of each call that would now be answered.
func (e *Engine) Awaited() (calls [][][3]code.Signal) {
	for _, id := range e.answerable() {
		var call [][3]code.Signal
		for _, b := range callBlocks(id) {
			call = append(call, b)
		}
		calls = append(calls, call)
	}
	return calls
}

// Likely returns what a far end that keeps to the procedures may send next, for a receiver
// to weigh a weak burst by. Where a block is expected, it lists those that may come between
// the repeats of one that is not yet known. With exclusive, hardly anything else can come.
func (e *Engine) Likely() (bursts [][]code.Signal, exclusive bool) {
	l := &e.link
	alone := func(signals ...code.Signal) {
		for _, signal := range signals {
			bursts = append(bursts, []code.Signal{signal})
		}
	}
	switch e.state {
	case listening:
	case calling:
		if alone(code.CS3, code.CS5); l.called.Long() {
			alone(code.CS4)
		} else {
			alone(code.CS1, code.CS2)
		}
	case identifying:
		if checksums := l.called.Checksums(); l.handshake.step < len(checksums) {
			alone(checksums[l.handshake.step], code.RQ, code.CS4, code.CS5)
		} else {
			alone(code.CS1, code.CS2, code.CS3, code.RQ)
		}
	case checking:
		known := callBlocks(l.called)
		if step := l.handshake.step; step > 0 {
			known = []block{repeatBlock, l.handshake.identity[step-1]}
		}
		for _, b := range known {
			bursts = append(bursts, b.signals())
		}
	case receiving:
		bursts = append(bursts, repeatBlock.signals(), endBlock.signals())
	case requesting, refusing:
		bursts = append(bursts, repeatBlock.signals(), endBlock.signals(), changeOverBlock.signals())
	case sending, ending:
		alone(code.CS1, code.CS2, code.CS3)
	case yielding:
		alone(code.RQ, code.CS3)
	case taking:
		alone(code.CS1, code.CS2, code.Beta)
	}
	// After some repeats the master may have begun to rephase, and a call block can end in any letter.
	const troubled = 6
	changing := e.state == yielding || e.state == taking
	return bursts, (e.state == sending || changing) && (l.master || l.repeats < troubled)
}
