// Package collect is a ship's side of the coast station dialogue: it sends an outbox
// and takes in what waits.
package collect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
)

// A Session is one call's work.
type Session struct {
	Outbox   []Letter
	Inbox    string // a folder
	Alphabet code.Alphabet
	Status   io.Writer

	dialogue *station.Dialogue
}

// The station's prompts.
const (
	forCommand = "GA"
	forText    = "GA TEXT"
)

var (
	reference    = regexp.MustCompile(`(?m)^REF (\d+)`)
	messageStart = regexp.MustCompile(`^ZCZC (\d{1,18})$`)
	noAccess     = regexp.MustCompile(`TO REGISTER|UNABLE TO ACCESS`)
)

// Run holds the link to its end. A letter leaves the outbox only once the station
// has given it a reference.
func (s *Session) Run(ctx context.Context, link *onair.Link) error {
	s.dialogue = station.NewDialogue("", link)
	link.HandOver()
	err := s.work(ctx)
	if errors.Is(err, station.ErrTimeout) {
		err = errors.New("the station did not answer as a coast station does")
	}
	if _, writeErr := link.Write("BRK+"); writeErr == nil {
		link.BreakIn()
		link.End()
	}
	<-link.Done()
	// A slow station may send its mail as we hang up, and takes it as delivered.
	for more := error(nil); more == nil; {
		_, _, more = s.listen(ctx)
	}
	if errors.Is(err, onair.ErrEnded) {
		return errors.New("the session was cut short: " + link.Status().Outcome.Explain())
	}
	return err
}

func (s *Session) work(ctx context.Context) (refused error) {
	greeting, _, err := s.listen(ctx)
	if err != nil {
		return err
	}
	if noAccess.MatchString(greeting) {
		return fmt.Errorf("the station does not know this ship, or its mailbox is closed: check --id and --answerback. It said:\n%s", greeting)
	}
	for _, letter := range s.Outbox {
		if letter.fault != nil {
			refused = errors.Join(refused, letter.fault)
			continue
		}
		answer, err := s.send(ctx, letter)
		if given := reference.FindStringSubmatch(answer); given != nil {
			fmt.Fprintf(s.Status, "Sent %s: reference %s.\n", letter.path, given[1])
			err = errors.Join(err, letter.markSent())
		} else if err == nil {
			refused = errors.Join(refused, fmt.Errorf("%s stays in the outbox: %s", letter.path, answer))
		}
		if err != nil {
			return errors.Join(refused, err)
		}
	}
	_, _, err = s.tell(ctx, "MSG")
	return errors.Join(refused, err)
}

func (s *Session) send(ctx context.Context, letter Letter) (answer string, err error) {
	answer, prompt, err := s.tell(ctx, "EMAIL "+strings.TrimSpace(letter.to))
	if prompt != forText {
		return answer, err
	}
	text := letter.text
	if letter.subject != "" {
		text = "SUBJECT: " + letter.subject + "\n" + text
	}
	answer, _, err = s.tell(ctx, airtext.Prepare(s.Alphabet, text)+"\nNNNN\n")
	return answer, err
}

func (s *Session) tell(ctx context.Context, text string) (said, prompt string, err error) {
	if err := s.dialogue.Write(text); err != nil {
		return "", "", err
	}
	s.dialogue.HandOver()
	return s.listen(ctx)
}

// listen reads up to the next prompt, and files any messages on the way.
func (s *Session) listen(ctx context.Context) (said, prompt string, err error) {
	for {
		line, err := s.dialogue.ReadLine(ctx, 0)
		line = strings.TrimSpace(line)
		if start := messageStart.FindStringSubmatch(line); start != nil {
			line, err = "", s.file(ctx, start[1])
		}
		if err != nil || line == forCommand || line == forText {
			return strings.TrimSpace(said), line, err
		}
		said += line + "\n"
	}
}

// file writes each line as it comes, since the station lets a message go as soon as
// its last block is acknowledged. One that is cut off keeps the name ".part".
func (s *Session) file(ctx context.Context, number string) error {
	draft, err := freeName(s.Inbox, number+".part")
	if err != nil {
		return err
	}
	file, err := os.Create(draft)
	if err != nil {
		return err
	}
	for err == nil {
		var line string
		if line, err = s.dialogue.ReadLine(ctx, 0, "NNNN"); line == "NNNN" {
			break
		} else if err == nil {
			_, err = fmt.Fprintln(file, line)
		} else if errors.Is(err, station.ErrTimeout) {
			err = nil // the link's own idle limit ends the wait
		}
	}
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	whole, err := freeName(s.Inbox, number+".txt")
	if err != nil {
		return err
	}
	fmt.Fprintf(s.Status, "Received %s.\n", whole)
	return os.Rename(draft, whole)
}
