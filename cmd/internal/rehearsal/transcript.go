package rehearsal

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core/ident"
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
}

var verbs = []string{">", "<", "~", "call", "hangup", "closed", "timers", "sent", "log", "with"}

// ParseTranscript reads a transcript. Its name is for errors.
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
	case next.verb == "call" && next.argument != "":
		_, err = ident.Parse(next.argument)
	}
	t.steps = append(t.steps, next)
	return err
}
