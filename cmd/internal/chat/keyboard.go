package chat

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
	"unicode"

	"golang.org/x/term"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/onair"
)

const keyHelp = "Enter sends a line when you have the turn. +? or Ctrl-O hands the turn over.\n" +
	"Ctrl-B breaks in to take the turn. Ctrl-W asks the other station who it is.\n" +
	"Ctrl-D hangs up once all your text is sent. Ctrl-C hangs up at once."

const (
	ctrlB, ctrlC, ctrlD, ctrlH, ctrlO, ctrlU, ctrlW = 2, 3, 4, 8, 15, 21, 23
	escape, rubout                                  = 27, 127
)

type keyboard struct {
	link      *onair.Link
	screen    *screen
	typist    typist
	line      []rune
	escaping  bool
	hangingUp bool
	hadTurn   bool
}

// AtKeyboard reports whether standard input and output are both a terminal.
func AtKeyboard() bool {
	return term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd()))
}

// Keyboard holds a conversation on the terminal until the link ends. It also shows
// any notes that come.
func Keyboard(link *onair.Link, in, out *os.File, notes <-chan string) error {
	const refresh = 200 * time.Millisecond
	before, err := term.MakeRaw(int(in.Fd()))
	if err != nil {
		link.HangUp()
		return err
	}
	defer func() { _ = term.Restore(int(in.Fd()), before) }()
	k := &keyboard{link: link, screen: &screen{out: out}}
	k.typist = typist{link: link, report: func(changes []code.Change) {
		for _, change := range changes {
			k.screen.note(change.String())
		}
	}}
	defer k.screen.close()
	k.screen.note(keyHelp)

	keys, events, tick := readKeys(in), readEvents(link), time.NewTicker(refresh)
	defer tick.Stop()
	for {
		k.screen.draw(statusLine(link.Status()), string(k.line))
		select {
		case <-tick.C:
		case note := <-notes:
			k.screen.note(note)
		case key := <-keys:
			if key == ctrlC && k.hangingUp {
				return errors.New("you left without ending the link, so the other station must wait for it to time out")
			}
			k.press(key)
		case event := <-events:
			if k.show(event); event.Kind == arq.Ended {
				return link.Status().Err()
			}
		}
	}
}

func readKeys(in *os.File) <-chan rune {
	keys := make(chan rune)
	go func() {
		for reader := bufio.NewReader(in); ; {
			key, _, err := reader.ReadRune()
			if err != nil {
				keys <- ctrlC
				return
			}
			keys <- key
		}
	}()
	return keys
}

func readEvents(link *onair.Link) <-chan arq.Event {
	events := make(chan arq.Event)
	go func() {
		for batch := link.Events(context.Background()); len(batch) > 0; batch = link.Events(context.Background()) {
			for _, event := range batch {
				events <- event
			}
		}
	}()
	return events
}

func (k *keyboard) show(event arq.Event) {
	switch words := describe(event); {
	case event.Kind == arq.Received:
		k.screen.receive(event.Rune)
	case event.Kind == arq.GotTurn && !k.hadTurn && k.link.Status().Outgoing:
		k.hadTurn = true
		k.screen.note("The caller has the first turn. If you expect the other station to speak first, wait for it.")
	case event.Kind == arq.GotTurn:
		k.screen.note("Your turn.")
	case words != "" && (event.Kind != arq.Ended || k.link.Status().Err() == nil):
		k.screen.note(words)
	}
}

func (k *keyboard) press(key rune) {
	switch {
	case key == escape || k.escaping: // an arrow or function key
		k.escaping = key == escape || key == '[' || key == 'O' || key < '@'
	case key == '\r' || key == '\n':
		k.send("\n")
	case key == rubout || key == ctrlH:
		k.line = k.line[:max(0, len(k.line)-1)]
	case key == ctrlU:
		k.line = nil
	case key == ctrlO:
		k.send(handOver)
	case key == ctrlB:
		k.link.BreakIn()
	case key == ctrlW:
		k.link.WhoAreYou()
	case key == ctrlD:
		k.send("")
		k.link.BreakIn()
		k.link.End()
	case key == ctrlC:
		k.hangingUp = true
		k.screen.note("Hanging up. Ctrl-C again leaves at once.")
		k.link.HangUp()
	case unicode.IsPrint(key):
		if k.line = append(k.line, key); strings.HasSuffix(string(k.line), handOver) {
			k.send("")
		}
	}
}

func (k *keyboard) send(ending string) {
	text := string(k.line) + ending
	k.line = nil
	if text == "" || text == "\n" && k.typist.handedOver {
		return
	}
	k.screen.echo(strings.TrimSuffix(text, "\n"))
	if err := k.typist.enter(strings.Replace(text, handOver, "\n"+handOver, 1)); err != nil {
		k.screen.note(err.Error())
	}
}

func statusLine(s onair.Status) string {
	state := map[onair.State]string{
		onair.Waiting: "waiting for a clear channel", onair.Sending: "YOUR TURN", onair.Receiving: "their turn",
	}[s.State]
	parts := []string{cmp.Or(s.Peer.String(), "caller"), cmp.Or(state, string(s.State))}
	if waiting := s.Queued - s.Acknowledged; waiting > 0 {
		parts = append(parts, fmt.Sprintf("%d to send", waiting))
	}
	if s.Connected {
		parts = append(parts, fmt.Sprintf("%+.0f dB", s.SNR), fmt.Sprintf("%d repeats", s.Repeats))
	}
	return strings.Join(parts, " | ")
}
