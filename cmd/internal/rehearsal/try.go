package rehearsal

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"

	"github.com/sitorgate/sitorgate/cmd/internal/chat"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/store"
)

// notes passes the script's own log lines, and any trouble, to the caller's screen.
type notes struct {
	lines  chan string
	errors atomic.Int32
}

func (n *notes) Write(line []byte) (int, error) {
	text := untimed(string(line))
	if strings.HasPrefix(text, "level=ERROR") {
		n.errors.Add(1)
	}
	if (strings.Contains(text, "extension=") || !strings.HasPrefix(text, "level=INFO")) && len(n.lines) < cap(n.lines) {
		n.lines <- text
	}
	return len(line), nil
}

func (n *notes) flush() {
	for len(n.lines) > 0 {
		fmt.Fprintln(os.Stderr, <-n.lines)
	}
}

// Try lets the user call a script, at the keyboard or through a pipe. It fails if the script has raised an error.
func Try(ctx context.Context, script string, with []string, from ident.ID, speed float64) error {
	log := &notes{lines: make(chan string, 1000)}
	stage, err := Start(ctx, script, with, speed, log)
	if err != nil {
		log.flush()
		return err
	}
	fmt.Fprintf(os.Stderr, "Calling a trial station that runs %s, over a simulated radio channel.\n", script)
	link, err := stage.Call(ctx, from)
	if err == nil && chat.AtKeyboard() {
		err = chat.Keyboard(link, os.Stdin, os.Stdout, log.lines)
	} else if err == nil {
		err = chat.NewPipe(os.Stdin, "", os.Stdout, os.Stderr).Run(link)
	}
	deliveries, readErr := stage.Stop(ctx)
	log.flush()
	readErr = errors.Join(readErr, stage.tellOfUnread())
	if len(deliveries) > 0 {
		fmt.Fprintln(os.Stderr, "A trial delivers nothing. Here is what the script sent, as its address, subject and text:")
	}
	for _, delivery := range deliveries {
		fmt.Fprintln(os.Stderr, "sent", printout.Harmless(Summary(delivery)))
	}
	if faults := stage.trial.Faults(); len(faults) > 0 {
		err = errors.Join(err, errors.New("a handler failed: "+printout.Harmless(faults[0])+withAdvice(faults[0], "give that line with --with, since a trial does not read station.toml")))
	} else if log.errors.Load() > 0 {
		err = errors.Join(err, errors.New("the station logged an error"))
	}
	return errors.Join(err, readErr, stage.Close())
}

// tellOfUnread shows what the caller sent and no hook read, which a station only stores.
func (s *Stage) tellOfUnread() error {
	unread, err := s.station.Store().Messages(store.Query{Kind: core.KindARQ})
	for _, message := range unread {
		fmt.Fprintf(os.Stderr, "No \"link\" handler read %q, so the station stored it as a message.\n", strings.TrimSpace(message.Text))
	}
	if len(unread) > 0 {
		fmt.Fprintln(os.Stderr, "Note that link:ask ignores whatever was sent before its question.")
	}
	return err
}

// withAdvice returns what to add to a fault that says to change the script's table of the config.
func withAdvice(fault, advice string) string {
	if !strings.Contains(fault, "[[script]]") {
		return ""
	}
	return "; here, " + advice
}
