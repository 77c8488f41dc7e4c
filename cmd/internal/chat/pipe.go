// Package chat connects an ARQ link to a pipe or a keyboard.
package chat

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/fifo"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

const handOver = "+?"

// A Pipe sends what it reads, and prints what the far end sends.
type Pipe struct {
	text, status io.Writer
	input        *fifo.Queue[string]
	midLine      bool  // the text so far does not end with a new line
	inputErr     error // set before input is closed
}

// NewPipe starts reading input. It gives the first of it a moment to come, so that
// a link on fast audio does not get ahead of its text.
func NewPipe(input io.Reader, encoding string, text, status io.Writer) *Pipe {
	const moment = 200 * time.Millisecond
	p := &Pipe{text: text, status: status, input: fifo.New[string](onair.MaxBacklog)}
	read := make(chan struct{})
	go func() {
		defer close(read)
		defer p.input.Close()
		total := 0
		p.inputErr = textfile.Stream(input, encoding, func(piece textfile.Text) error {
			if piece.Guessed != "" {
				fmt.Fprintf(status, "note: the input is not UTF-8, and was read as %s; if that is wrong, save the input as UTF-8\n", piece.Guessed)
			}
			if total += len(piece.Content); total > onair.MaxBacklog {
				return fmt.Errorf("it is larger than the limit of %d KiB", onair.MaxBacklog>>10)
			}
			if piece.Content != "" { // so the limit above leaves room for every piece
				p.input.Push(piece.Content)
			}
			return nil
		})
	}()
	select {
	case <-read:
	case <-time.After(moment):
	}
	return p
}

// Err reports input that is already known to be unusable.
func (p *Pipe) Err() error {
	if p.input.Closed() && p.inputErr != nil {
		return fmt.Errorf("cannot read standard input: %w", p.inputErr)
	}
	return nil
}

// Run serves the link until it ends. With the turn and nothing left to send, a
// caller ends the link and a called station hands back.
func (p *Pipe) Run(link *onair.Link) error {
	const whileInputIsOpen = 6 // cycles that a program gets to think
	outgoing := link.Status().Outgoing
	ctx, stop := context.WithCancel(context.Background())
	fed := make(chan error, 1)
	go func() {
		if !outgoing && !p.input.Closed() {
			link.HandBackAfter(whileInputIsOpen)
		}
		err := p.feed(ctx, link)
		switch {
		case err != nil:
			link.HangUp()
		case outgoing:
			link.End()
		default:
			link.HandBackAfter(1)
		}
		fed <- err
	}()
	printErr := p.print(link)
	p.endLine()
	stop()
	if err := errors.Join(<-fed, printErr); err != nil {
		return errors.Join(err, link.Status().Err())
	}
	status := link.Status()
	if status.Err() == nil {
		fmt.Fprintf(p.status, "Ended: %s. %d characters delivered, %d received, %d repeats.\n",
			status.Outcome.Explain(), status.Acknowledged, status.Received, status.Repeats)
	}
	return status.Err()
}

func (p *Pipe) feed(ctx context.Context, link *onair.Link) error {
	typist := typist{link: link, report: func(changes []code.Change) { printout.Changes(p.status, changes) }}
	for pieces := p.input.Wait(ctx); len(pieces) > 0; pieces = p.input.Wait(ctx) {
		if err := typist.enter(strings.Join(pieces, "")); err != nil {
			return err
		}
	}
	return errors.Join(typist.flush(), p.Err())
}

func (p *Pipe) print(link *onair.Link) (err error) {
	for events := link.Events(context.Background()); len(events) > 0; events = link.Events(context.Background()) {
		for _, event := range events {
			if words := describe(event); words != "" && event.Kind != arq.Ended {
				p.endLine()
				fmt.Fprintln(p.status, words)
			}
			if event.Kind == arq.Received && err == nil {
				p.midLine = event.Rune != '\n'
				// Text that cannot be written must not go on being acknowledged.
				if _, err = io.WriteString(p.text, string(event.Rune)); err != nil {
					link.HangUp()
				}
			}
		}
	}
	return err
}

// endLine lets a status line start at the margin, where it shares a terminal or a file with the text.
func (p *Pipe) endLine() {
	if p.midLine && sameFile(p.text, p.status) {
		fmt.Fprintln(p.status)
		p.midLine = false
	}
}

func sameFile(a, b io.Writer) bool {
	first, firstIsFile := a.(*os.File)
	second, secondIsFile := b.(*os.File)
	if !firstIsFile || !secondIsFile {
		return false
	}
	firstInfo, firstErr := first.Stat()
	secondInfo, secondErr := second.Stat()
	return firstErr == nil && secondErr == nil && os.SameFile(firstInfo, secondInfo)
}

func describe(event arq.Event) string {
	switch {
	case event.Kind == arq.Connected && event.Peer == "":
		return "Answered a call to " + event.Called.String() + "."
	case event.Kind == arq.Connected:
		return "Connected to " + event.Peer.String() + "."
	case event.Kind == arq.Rephasing:
		return "Signal lost; rephasing (trying to restore the link)."
	case event.Kind == arq.Rephased:
		return "Link restored."
	case event.Kind == arq.Ended:
		return "Ended: " + event.Outcome.Explain() + "."
	}
	return ""
}
