package ppm

import (
	_ "embed"
	"slices"
	"sync"
	"unicode"
)

// primer is ordinary mail, from which the model learns before each text. It is part of the format, and must never change.
//
//go:embed primer.txt
var primer string

const (
	// order is the most characters that a prediction rests on.
	order = 3
	// endOfText follows the last character, and escape leads to the next shorter context.
	endOfText, escape = unicode.MaxRune + 1, -1
)

// A tally is how often a character has followed a context.
type tally struct {
	character rune
	count     int64
}

// A model lists, for each context, the characters that have followed it, in the order in which they first did.
type model struct {
	primed, learnt map[string][]tally
	history        []rune
}

var primed = sync.OnceValue(func() map[string][]tally {
	m := model{learnt: map[string][]tally{}}
	for _, character := range primer {
		m.learn(character)
	}
	return m.learnt
})

func newModel() *model { return &model{primed: primed(), learnt: map[string][]tally{}} }

// contexts returns the ends of the text so far, from the longest to the empty one.
func (m *model) contexts() (contexts []string) {
	for start := range len(m.history) + 1 {
		contexts = append(contexts, string(m.history[start:]))
	}
	return contexts
}

func (m *model) tallies(context string) []tally {
	if tallies, changed := m.learnt[context]; changed {
		return tallies
	}
	return m.primed[context]
}

// learn stops at the longest context that already had the character ("update exclusion").
func (m *model) learn(character rune) {
	for _, context := range m.contexts() {
		tallies := slices.Clone(m.tallies(context))
		i := slices.IndexFunc(tallies, func(t tally) bool { return t.character == character })
		if i < 0 {
			m.learnt[context] = append(tallies, tally{character, 1})
			continue
		}
		tallies[i].count++
		m.learnt[context] = tallies
		break
	}
	m.history = append(m.history, character)
	m.history = m.history[max(0, len(m.history)-order):]
}

// An outcome owns the values from start up to start+weight, out of total.
type outcome struct {
	character            rune
	start, weight, total int64
}

// predictions yields the outcomes in each context that has any, longest first. The last of each is the escape.
// A character that a longer context has offered is left out ("exclusion").
func (m *model) predictions(yield func([]outcome) bool) {
	offered := map[rune]bool{}
	for _, context := range m.contexts() {
		var outcomes []outcome
		var total int64
		for _, t := range m.tallies(context) {
			if !offered[t.character] {
				weight := 2*t.count - 1 // method D gives half of each first sighting to the escape
				outcomes = append(outcomes, outcome{character: t.character, start: total, weight: weight})
				offered[t.character] = true
				total += weight
			}
		}
		if len(outcomes) == 0 {
			continue
		}
		escapeWeight := int64(len(outcomes))
		outcomes = append(outcomes, outcome{character: escape, start: total, weight: escapeWeight})
		for i := range outcomes {
			outcomes[i].total = total + escapeWeight
		}
		if !yield(outcomes) {
			return
		}
	}
}

// unseen is the outcome of a character that no context has: every code point is as likely as any other.
func unseen(character rune) outcome {
	return outcome{character: character, start: int64(character), weight: 1, total: endOfText + 1}
}
