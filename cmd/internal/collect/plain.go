package collect

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/cmd/internal/exact"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
)

// The station's prompts.
const (
	forCommand = "GA"
	forText    = "GA TEXT"
)

var (
	reference    = regexp.MustCompile(`(?m)^REF (\d+)`)
	messageStart = regexp.MustCompile(`^ZCZC (\d{1,18})$`)
	alphabetLine = regexp.MustCompile(`(?m)- PSE AS \((\w+)\)$`)
	noAccess     = regexp.MustCompile(`TO REGISTER|UNABLE TO ACCESS`)
)

// converse is given the outcome of listening for the greeting, and ends the link.
func (s *Session) converse(ctx context.Context, link *onair.Link, greeting string, err error) error {
	if err == nil {
		err = s.work(ctx, greeting)
	}
	if errors.Is(err, station.ErrTimeout) {
		err = errors.New("the station did not answer as a coast station does: check that you called the right ID")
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

func (s *Session) work(ctx context.Context, greeting string) error {
	if noAccess.MatchString(greeting) {
		return fmt.Errorf("the station does not know this ship, or its mailbox is closed: check --id and --answerback. It said:\n%s", greeting)
	}
	if named := alphabetLine.FindStringSubmatch(greeting); named != nil {
		if alphabet, err := code.ParseAlphabet(named[1]); err == nil {
			s.Alphabet = alphabet
			s.dialogue.SetAlphabet(alphabet)
		}
	}
	if !s.CarriesMail() {
		return s.manage(ctx)
	}
	for i := range s.Outbox {
		if err := s.send(ctx, &s.Outbox[i]); err != nil {
			return err
		}
	}
	command := "MSG"
	if len(s.Take) > 0 {
		command = withNumbers("GET", s.Take) // an earlier release takes MSG 12 to ask for everything
	}
	answer, _, err := s.tell(ctx, command)
	if err == nil && len(s.Take) > 0 && strings.HasPrefix(answer, "UNKNOWN COMMAND") {
		return errors.New("this station cannot send only some of the mail: call without --take")
	}
	if err == nil && strings.Contains(answer, "NO SUCH MSG") {
		err = fmt.Errorf("a number given with --take is not that of a waiting mail: --list shows the numbers. The station said: %s", answer)
	}
	return err
}

func withNumbers(command string, numbers []int64) string {
	for _, number := range numbers {
		command += fmt.Sprint(" ", number)
	}
	return command
}

// manage deletes and lists.
func (s *Session) manage(ctx context.Context) error {
	var commands []string
	if len(s.Delete) > 0 {
		commands = append(commands, withNumbers("DEL", s.Delete))
	}
	if s.List {
		commands = append(commands, "LIST")
	}
	for _, command := range commands {
		answer, _, err := s.tell(ctx, command)
		if err != nil {
			return err
		}
		if strings.HasPrefix(answer, "UNKNOWN COMMAND") || command != "LIST" && strings.Contains(answer, "NO SUCH MSG") {
			s.faults = append(s.faults, fmt.Errorf("in reply to %s the station said: %s", command, answer))
		} else {
			fmt.Fprintln(s.Output, answer)
		}
	}
	return nil
}

// plainForm warns once of what folding changes. A letter that is not fit to go keeps the reason as its fault.
func (s *Session) plainForm(letter *Letter) (form plainForm, fit bool) {
	if letter.fault == nil {
		form, letter.fault = letter.plain(s.Alphabet)
	}
	if letter.fault == nil && len(form.changes) > 0 && !slices.Equal(form.changes, letter.warnedOf) {
		fmt.Fprintf(s.Status, "Warning: %s goes in capitals, with %s.\n", letter.path, strings.Join(form.changes, ", "))
		letter.warnedOf = form.changes
	}
	return form, letter.fault == nil
}

func (s *Session) send(ctx context.Context, letter *Letter) error {
	form, fit := s.plainForm(letter)
	if !fit {
		return nil
	}
	answer, prompt, err := s.tell(ctx, strings.TrimSpace(form.command))
	if prompt == forText {
		answer, _, err = s.tell(ctx, form.text+"\nNNNN\n")
	}
	if given := reference.FindStringSubmatch(answer); given != nil {
		number, _ := strconv.ParseInt(given[1], 10, 64)
		s.sent(letter, number)
	} else if strings.HasPrefix(answer, "NP RE.") {
		letter.fault = letter.stays("this station takes a reply only with no other addressee; remove its To:, Cc: and Bcc: lines")
	} else if err == nil {
		letter.fault = letter.stays(answer)
	}
	return err
}

func (s *Session) tell(ctx context.Context, text string) (said, prompt string, err error) {
	if err := s.dialogue.Write(text); err != nil {
		return "", "", err
	}
	s.dialogue.HandOver()
	return s.listen(ctx)
}

// listen reads up to the next prompt or a packet of exact mail, and files any messages on the way.
func (s *Session) listen(ctx context.Context) (said, prompt string, err error) {
	for {
		line, err := s.dialogue.ReadLine(ctx, 0)
		if exact.IsPacket(line) {
			s.packets = append(strings.Split(said, "\n"), line)
			return "", "", nil
		}
		line = strings.TrimSpace(line)
		if start := messageStart.FindStringSubmatch(line); start != nil {
			line, err = "", s.takeDown(ctx, start[1])
		}
		if err != nil || line == forCommand || line == forText {
			return strings.TrimSpace(said), line, err
		}
		said += line + "\n"
	}
}

// takeDown writes each line as it comes, since the station lets a message go as soon as
// its last block is acknowledged. One that is cut off keeps the name ".part".
func (s *Session) takeDown(ctx context.Context, number string) error {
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
	return s.finishPlain(draft, number)
}
