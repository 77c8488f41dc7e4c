package arq

import "github.com/sitorgate/sitorgate/core/code"

type action uint8

const (
	typeText   action = iota // a key of the user's text
	typeAnswer               // a key of the answer-back
	typeKey                  // a key of +? or WRU
	forgetCase
	endBlockHere // β to the end of the block, if one is begun
	fillBlock    // a whole block of β
	awaitTurn    // the block ends, and the far end should now ask for the turn
	awaitAnswerback
	endLink
)

// A step is one thing for the ISS to send.
type step struct {
	action action
	key    code.Key
}

// patienceCycles is how long to idle for a CS3 that +? or WRU should have brought.
const patienceCycles = 8

// An outbox makes blocks only as they are wanted, so that a break-in can fall
// between any two and the text goes on afterwards in the right case.
type outbox struct {
	queue     []step
	procedure []step // goes before the queue, and is dropped with the turn
	shifter   code.Shifter
	afterPlus bool
	patience  int  // cycles left to wait for CS3
	insist    bool // when they run out, send +? again
	handBack  int  // see Engine.HandBackAfter
	emptyFor  int

	retained    block
	number      code.Signal // the control signal that asks for it; Mutilated if none is retained
	characters  int         // of the user's text in it
	lastControl code.Signal

	rephased bool // and no control signal has come since
	putBack  *putBack
}

// A putBack is a block that was not received, and now waits behind the shift that it is read in.
type putBack struct {
	block      block
	characters int
	shift      code.Signal
	shiftSent  bool // in this turn
}

func handOverSteps() []step { // § 3.7.11.1
	return []step{{action: forgetCase}, {typeKey, code.KeyPlus}, {typeKey, code.KeyQuestion}, {action: awaitTurn}}
}

func answerbackSteps(options Options) (steps []step) { // § 3.7.13.2
	if options.Answerback != "" {
		for _, key := range linkKeys(options.Alphabet, "\n"+options.Answerback) {
			steps = append(steps, step{typeAnswer, key})
		}
	}
	steps = append(steps, step{action: endBlockHere}, step{action: fillBlock}, step{action: fillBlock})
	return append(steps, handOverSteps()...)
}

func (o *outbox) source() *[]step {
	if len(o.procedure) > 0 {
		return &o.procedure
	}
	return &o.queue
}

func (o *outbox) endsNext() bool {
	steps := *o.source()
	return o.putBack == nil && o.patience == 0 && len(steps) > 0 && steps[0].action == endLink
}

func (o *outbox) yield() {
	o.procedure, o.patience, o.emptyFor, o.afterPlus = nil, 0, 0, false
	o.forgetShift()
}

func (o *outbox) forgetShift() {
	o.shifter.Forget()
	if o.putBack != nil {
		o.putBack.shiftSent = false
	}
}

// repeatShift puts a shift before the retained block.
func (o *outbox) repeatShift(shift code.Signal) {
	if o.putBack == nil {
		o.putBack = &putBack{block: o.retained, characters: o.characters, shift: shift}
	}
	o.putBack.shiftSent = false
	o.compose(o.number)
}

func (o *outbox) composePutBack() {
	if p := o.putBack; p.shiftSent {
		o.retained, o.characters, o.putBack = p.block, p.characters, nil
		o.shifter.Forget()
	} else {
		o.retained[0], p.shiftSent = p.shift, true
	}
}

// compose makes the next block, completing it with β (§ 3.7.2).
func (o *outbox) compose(number code.Signal) {
	o.retained, o.number, o.characters, o.lastControl = idleBlock, number, 0, number
	if o.putBack != nil {
		o.composePutBack()
		return
	}
	if o.patience > 0 {
		if o.patience--; o.patience == 0 && o.insist {
			o.procedure = handOverSteps()
		}
		return
	}
	if len(*o.source()) > 0 {
		o.emptyFor = 0
	} else if o.emptyFor++; o.handBack > 0 && o.emptyFor >= o.handBack {
		o.procedure = handOverSteps()
	}
	for filled, more := 0, true; more && len(*o.source()) > 0; {
		filled, more = o.take(o.source(), filled)
	}
}

// take acts on the first step, and reports whether the block has room for another.
func (o *outbox) take(steps *[]step, filled int) (_ int, more bool) {
	next := (*steps)[0]
	done := true
	switch next.action {
	case typeText, typeAnswer, typeKey:
		if filled == len(o.retained) {
			return filled, false
		}
		o.retained[filled], done = o.signalFor(next)
		filled, more = filled+1, true
	case forgetCase:
		// § 3.7.11.1 and § 3.7.13.1 always send the figure shift.
		o.shifter.Forget()
		// A break-in between + and ? would leave both as text, so they share a block.
		more = filled != 1
	case endBlockHere:
		more = filled == 0
	case fillBlock:
	case awaitTurn, awaitAnswerback:
		o.patience, o.insist = patienceCycles, next.action == awaitTurn
	case endLink:
		done = false
	}
	if done {
		*steps = (*steps)[1:]
	}
	return filled, more
}

// signalFor puts a space between a + and a ? of text, which would hand the link over.
func (o *outbox) signalFor(s step) (signal code.Signal, typed bool) {
	if o.afterPlus && s.key == code.KeyQuestion && s.action != typeKey {
		o.afterPlus = false
		return code.Space, false
	}
	if signal, typed = o.shifter.Next(s.key); typed {
		o.afterPlus = s.key == code.KeyPlus
		if s.action == typeText && signal != code.CarriageReturn {
			o.characters++
		}
	}
	return signal, typed
}
