package rehearsal

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/trial"
)

// A Transcript is a test of a script.
type Transcript struct {
	name  string
	with  []string
	steps []step
}

type step struct {
	line           int
	verb, argument string
	clock          clockChange
	answer         trial.Answer
}

var verbs = []string{">", "<", "~", "call", "answer", "hangup", "closed", "timers", "sent", "log", "with", "clock", "http", "header", "requested"}

// ParseTranscript reads a transcript. Its name is its path, beside which are the files that it names.
func ParseTranscript(name, text string) (*Transcript, error) {
	t := &Transcript{name: name}
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		next := step{line: i + 1, verb: strings.Fields(line)[0]}
		if strings.ContainsAny(line[:1], "><~") {
			next.verb = line[:1]
		}
		next.argument = strings.TrimSpace(line[len(next.verb):])
		if err := t.add(next); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, next.line, err)
		}
	}
	if len(t.steps) == 0 {
		return nil, fmt.Errorf("%s has nothing to play: write `> TEXT` for the caller, and `< TEXT` for what the script should say", name)
	}
	return t, nil
}

func (t *Transcript) add(next step) (err error) {
	last := len(t.steps) - 1
	switch {
	case !slices.Contains(verbs, next.verb):
		return fmt.Errorf("a line cannot start with %q: use one of %s", next.verb, strings.Join(verbs, " "))
	case next.verb == "with":
		t.with = append(t.with, next.argument)
		return nil
	case next.verb == "~" && last >= 0 && t.steps[last].verb == "~":
		t.steps[last].argument += "\n" + next.argument
		return nil
	case next.verb == "call" && next.argument != "", next.verb == "answer":
		_, err = ident.Parse(next.argument)
	case next.verb == "clock":
		next.clock, err = parseClock(next.argument)
	case next.verb == "http":
		next.answer, err = parseAnswer(next.argument, filepath.Dir(t.name))
	case next.verb == "header":
		name, value, valid := strings.Cut(next.argument, ":")
		if !valid || last < 0 || t.steps[last].verb != "http" {
			return errors.New("write `header NAME: VALUE`, straight after its `http` line")
		}
		t.steps[last].answer.Header.Add(strings.TrimSpace(name), strings.TrimSpace(value))
		return nil
	}
	t.steps = append(t.steps, next)
	return err
}
