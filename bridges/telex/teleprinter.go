package telex

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/baudot"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// A wire carries five-unit codes.
type wire interface {
	Receive() (baudot.Typing, error)
	Framing() baudot.Framing
	// AwaitRoom returns once Send may be given another piece.
	AwaitRoom(ctx context.Context) error
	Send(piece []byte) error
	// AwaitPrinted returns once the machine runs and has printed all that it was sent.
	AwaitPrinted(ctx context.Context) error
	// Printed counts the codes that it has printed.
	Printed() int
	// Ended returns why the call is over, or nil.
	Ended() error
	Close() error
}

const (
	// lull is the silence after which the far end has stopped sending. It also covers a
	// late greeting: piTelex sends its own only when it has heard nothing for 0.2 s.
	lull = time.Second
	// thinking is how long a typist may stop in the midst of a text.
	thinking = 5 * time.Second
	// longestTyping is more than the longest telegram takes at 50 Bd.
	longestTyping = 15 * time.Minute
	// mostCopies ends the repeats for a far end that breaks into every one.
	mostCopies = 3

	crossedAndRepeated = "\r\n(CROSSED WITH YOUR SENDING, SO IT FOLLOWS AGAIN)\n"
	crossedForGood     = "\r\n(CROSSED WITH YOUR SENDING: THE TEXT ABOVE MAY BE GARBLED)\n"
)

// A teleprinter is a port to a machine that has ITA2 or MTK-2. Such a machine has one
// shift and one sheet of paper for both directions, so the two ends take turns.
type teleprinter struct {
	wire
	alphabet   code.Alphabet
	answerback string
	unread     string // for the reader alone

	writing sync.Mutex
	running bool // guarded by writing

	mutex     sync.Mutex
	machine   *baudot.Machine
	lastHeard time.Time
}

func newTeleprinter(w wire, alphabet code.Alphabet, answerback string) *teleprinter {
	return &teleprinter{wire: w, alphabet: alphabet, answerback: answerback, machine: baudot.NewMachine(alphabet)}
}

func isTeleprinter(p port) bool {
	_, is := p.(*teleprinter)
	return is
}

// A piece is some text from a port.
type piece struct {
	text    string
	doubted bool // it crossed with our sending, and may have been typed in another shift
}

func readPiece(p port) (piece, error) {
	if machine, is := p.(*teleprinter); is {
		return machine.readPiece()
	}
	text, err := p.Read()
	return piece{text: text}, err
}

func (p *teleprinter) Read() (string, error) {
	typed, err := p.readPiece()
	return typed.text, err
}

func (p *teleprinter) readPiece() (piece, error) {
	if text := p.unread; text != "" {
		p.unread = ""
		return piece{text: text}, nil
	}
	typing, err := p.Receive()
	if len(typing.Codes) == 0 {
		return piece{}, err
	}
	p.mutex.Lock()
	reading := p.machine.Read(typing, time.Now())
	p.lastHeard = time.Now()
	if reading.Echo {
		p.lastHeard = time.Time{}
	}
	p.mutex.Unlock()
	// In the midst of a telegram it would only garble both.
	if reading.WhoAreYou && p.answerback != "" && p.writing.TryLock() {
		go p.answer()
	}
	if reading.Doubted == "" {
		return piece{text: reading.Sure}, err
	}
	p.unread = reading.Sure
	return piece{text: reading.Doubted, doubted: true}, err
}

// answer sends the answer-back, and unlocks writing.
func (p *teleprinter) answer() {
	defer p.writing.Unlock()
	_, _ = p.print(context.Background(), "\r\n"+p.Fit(p.answerback)+"\n")
	p.startLull() // for the caller's own answer-back
}

func (p *teleprinter) startLull() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.lastHeard = time.Now()
}

// awaitTurn returns once the far end could print: a teleprinter must be running, and not sending.
func awaitTurn(ctx context.Context, p port) error {
	if machine, is := p.(*teleprinter); is {
		return machine.awaitTurn(ctx)
	}
	return nil
}

func (p *teleprinter) awaitTurn(ctx context.Context) error {
	p.writing.Lock()
	err := p.AwaitPrinted(ctx)
	if err == nil && !p.running {
		p.running = true
		p.startLull() // for its greeting
	}
	p.writing.Unlock()
	if err != nil {
		return err
	}
	// Meanwhile it may ask for the answer-back.
	return p.awaitLull(ctx)
}

func (p *teleprinter) awaitLull(ctx context.Context) error {
	for began := time.Now(); time.Since(began) < longestTyping; {
		p.mutex.Lock()
		remaining := lull - time.Since(p.lastHeard)
		p.mutex.Unlock()
		err := cmp.Or(p.Ended(), ctx.Err())
		if err != nil || remaining <= 0 {
			return err
		}
		pause.For(ctx, remaining)
	}
	return errors.New("the teleprinter never stops sending")
}

// Write prints a text again if the far end may have shifted in the midst of it.
func (p *teleprinter) Write(ctx context.Context, text string) error {
	p.writing.Lock()
	defer p.writing.Unlock()
	garbled, err := p.print(ctx, text)
	for copies := 1; garbled && err == nil && copies < mostCopies; copies++ {
		garbled, err = p.print(ctx, crossedAndRepeated+text)
	}
	if garbled && err == nil {
		_, err = p.print(ctx, crossedForGood)
	}
	return err
}

// prompt writes a text that invites typing, and so is never repeated.
func prompt(ctx context.Context, p port, text string) error {
	machine, is := p.(*teleprinter)
	if !is {
		return p.Write(ctx, text)
	}
	machine.writing.Lock()
	defer machine.writing.Unlock()
	_, err := machine.print(ctx, text)
	return err
}

// print sends a text once, and pauses whenever the far end sends.
func (p *teleprinter) print(ctx context.Context, text string) (garbled bool, err error) {
	p.takeGarbled()
	for codes := baudot.Encode(p.alphabet, text); len(codes) > 0 && err == nil; {
		codes, err = p.sendPiece(ctx, codes)
	}
	if err == nil {
		err = p.AwaitPrinted(ctx)
	}
	return p.takeGarbled(), err
}

func (p *teleprinter) sendPiece(ctx context.Context, codes []byte) (rest []byte, _ error) {
	if err := p.AwaitRoom(ctx); err != nil {
		return nil, err
	}
	if err := p.awaitLull(ctx); err != nil {
		return nil, err
	}
	p.mutex.Lock()
	p.machine.Printed(p.Printed())
	next, rest := p.machine.Send(codes, p.Framing(), time.Now())
	p.mutex.Unlock()
	return rest, p.Send(next)
}

func (p *teleprinter) takeGarbled() bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.machine.TakeGarbled()
}

func (p *teleprinter) Fit(text string) string { return airtext.Prepare(p.alphabet, text) }
func (p *teleprinter) Latin() bool            { return p.alphabet != code.MTK2 }
func (*teleprinter) Batch() int               { return 1 }
