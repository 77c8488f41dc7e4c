package telex

import (
	"context"
	"regexp"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
)

// The faults that only a teleprinter's line has.
const (
	crossed telegram.Code = "CROSSED"
	// greeting is what a machine sends of its own accord. It is stored, but not returned.
	greeting telegram.Code = "GREETING"
)

// pieces reads a port in the background. The error is set before the channel closes.
func pieces(ctx context.Context, p port) (<-chan piece, *error) {
	all, failure := make(chan piece), new(error)
	go func() {
		defer close(all)
		for *failure == nil {
			var typed piece
			typed, *failure = readPiece(p)
			if typed.text == "" {
				continue
			}
			select {
			case all <- typed:
			case <-ctx.Done():
				return
			}
		}
	}()
	return all, failure
}

// receive takes in a session's telegrams until its port fails, or our call is idle.
func (l *line) receive(s *session, alreadyRead piece) error {
	in := input{fromMachine: isTeleprinter(s.port) || s.isOurCall(), greeting: s.isOurCall()}
	take := func(found []telegram.Telegram) {
		l.locked(func() { s.typing = in.parser.Open() })
		l.accept(found, "")
	}
	take(in.feed(alreadyRead))
	all, failure := pieces(s.ctx, s.port)
	clock := time.NewTicker(tick)
	defer clock.Stop()
	for heard := l.centre.now(); ; {
		select {
		case typed, open := <-all:
			if !open {
				take(in.flush(false))
				return *failure
			}
			var dialogue *conversation
			var answered bool
			l.locked(func() { dialogue, answered, s.lastActive = s.dialogue, s.answered, time.Now() })
			if answered && in.greeting {
				take(in.endGreeting())
			}
			if dialogue != nil {
				typed.text = dialogue.hear(typed)
			}
			heard = l.centre.now()
			take(in.feed(typed))
		case <-clock.C:
			if l.centre.now().Sub(heard) > typingLimit {
				take(in.flush(true))
			}
			if s.isOurCall() && l.idleFor(s, s.idleLimit) {
				take(in.flush(false))
				return nil
			}
		}
	}
}

// An input finds the telegrams in what a session receives.
type input struct {
	parser      telegram.Parser
	fromMachine bool // the far end is a teleprinter
	greeting    bool // we have called it, and not yet begun to print

	pastHeading bool
	doubted     bool // of the open telegram
}

func (in *input) feed(typed piece) (found []telegram.Telegram) {
	if !in.fromMachine {
		return in.parser.Feed(typed.text)
	}
	for _, r := range typed.text {
		// A heading that is read in the wrong shift is no heading, so one that is read at all is right.
		in.doubted = in.doubted || typed.doubted && in.pastHeading
		found = append(found, in.review(in.parser.Feed(string(r)))...)
		in.pastHeading = in.parser.Open() && (in.pastHeading || r == '\n')
	}
	return found
}

func (in *input) flush(timedOut bool) []telegram.Telegram {
	return in.review(in.parser.Flush(timedOut))
}

// endGreeting parts the greeting from whatever a person types afterwards.
func (in *input) endGreeting() (found []telegram.Telegram) {
	if !in.parser.Open() {
		found = in.flush(false)
	}
	in.greeting = false
	return found
}

var (
	// dateAndTime is a greeting such as piTelex's "01.02.2026  10:30".
	dateAndTime = regexp.MustCompile(`(?m)^ *\d{1,4}[./-]\d\d?[./-]\d{1,4},? +\d\d?[:.]\d\d(?:[:.]\d\d)? *$`)
	// answerbacks have a number, a name and a country's letters, as in "234200 FABLAB D".
	answerbacks = regexp.MustCompile(`^(?:\s*\d{4,9}[A-Z]? +[\pL.-]{2,12} +\pL{1,3}(?:\n|$))+$`)
)

func withoutDate(text string) string {
	return strings.TrimSpace(dateAndTime.ReplaceAllString(text, ""))
}

// review refuses a telegram that is in doubt, and tells a machine's stray text from a person's.
func (in *input) review(parsed []telegram.Telegram) (found []telegram.Telegram) {
	for _, t := range parsed {
		switch {
		case in.doubted:
			t.Fault = &telegram.Fault{Code: crossed, Line: t.Line, Advice: "both ends sent at once, so it may be garbled: send it again"}
		case in.fromMachine && t.Fault != nil && t.Fault.Code == telegram.NoStart:
			undated := withoutDate(t.Body)
			if undated == "" {
				continue
			}
			if in.greeting || answerbacks.MatchString(undated) {
				t.Fault = &telegram.Fault{Code: greeting, Line: t.Line, Advice: "this text is taken to be the machine's own"}
			}
		}
		in.pastHeading, in.doubted = false, false
		found = append(found, t)
	}
	return found
}
