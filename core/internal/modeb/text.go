package modeb

// From the likelihoods of each signal to a choice of signal and case, by package shifts.

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/shifts"
)

// leastToRecognise is the evidence of mode B that a signal needs to count towards the alphabet.
const leastToRecognise = 1

// A textReader gives each reading its choice, some signals later.
type textReader struct {
	given, alphabet code.Alphabet      // in the options, and now
	recogniser      *shifts.Recogniser // nil if the alphabet is set
	undecided       []reading          // waiting for the alphabet
	model           *shifts.Reader
	inModel         []reading
	chosen          []reading
}

func newTextReader(options Options) *textReader {
	t := &textReader{given: options.Alphabet, alphabet: options.Alphabet, model: shifts.New(options.Alphabet)}
	if options.RecogniseCyrillic && options.Alphabet == code.ITA2 {
		t.recogniser = new(shifts.Recogniser)
	}
	return t
}

// push returns the readings that now have their choices, valid until the next call.
func (t *textReader) push(next *reading, likeliest code.Signal) []reading {
	t.chosen = t.chosen[:0]
	if t.recogniser == nil {
		t.feed(next)
		return t.chosen
	}
	probability := float64(next.odds[likeliest.Index()])
	if next.evidence < leastToRecognise {
		probability = 0
	}
	t.recogniser.Push(likeliest, probability)
	next.ambiguous = t.recogniser.Ambiguous()
	t.undecided = append(t.undecided, *next)
	t.followAlphabet()
	if !t.recogniser.InDoubt() || len(t.undecided) > shifts.MostHeld {
		t.feedUndecided()
	}
	return t.chosen
}

func (t *textReader) flush() []reading {
	t.chosen = t.chosen[:0]
	t.feedUndecided()
	t.take(t.model.Flush())
	return t.chosen
}

func (t *textReader) followAlphabet() {
	alphabet := t.given
	if t.recogniser.Found() {
		alphabet = code.MTK2
	}
	if alphabet != t.alphabet {
		t.take(t.model.Flush())
		t.model.SetAlphabet(alphabet)
		t.alphabet = alphabet
	}
}

func (t *textReader) feedUndecided() {
	for i := range t.undecided {
		t.feed(&t.undecided[i])
	}
	t.undecided = t.undecided[:0]
}

func (t *textReader) feed(next *reading) {
	if next.gap {
		t.take(t.model.Flush())
		t.model.DoubtCase()
	}
	next.alphabet = t.alphabet
	t.inModel = append(t.inModel, *next)
	t.take(t.model.Push(&next.odds))
}

func (t *textReader) take(choices []shifts.Choice) {
	for i, choice := range choices {
		r := &t.inModel[i]
		r.Choice = choice
		if r.spoilt {
			r.Confidence = 0
		}
		r.ambiguous = r.ambiguous && r.Case == code.Figures && r.alphabet != code.MTK2
		if r.ambiguous {
			r.Confidence = min(r.Confidence, shifts.AmbiguousConfidence)
		}
	}
	t.chosen = append(t.chosen, t.inModel[:len(choices)]...)
	t.inModel = slices.Delete(t.inModel, 0, len(choices))
}
