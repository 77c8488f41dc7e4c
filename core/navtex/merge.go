package navtex

import (
	"cmp"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/shifts"
)

// mostCopies is the repeats within Memory.
const mostCopies = 18

// A Style is how the receiver prints, so that a merged text matches.
type Style struct {
	Alphabet       code.Alphabet
	ErrorCharacter rune // * if zero
}

// Mergeable reports whether a message is NAVTEX, or a broadcast so damaged that it may have lost both ZCZC and NNNN.
func Mergeable(m core.Message) bool {
	if m.Navtex != nil {
		return m.Navtex.Serial != alwaysShownSerial
	}
	return m.Kind == core.KindFEC && m.To == "" && m.ErrorRate >= goodErrorRate
}

// MayRepeat is a quick test that Merge is worth trying. Reception may have changed one character of an ID.
func MayRepeat(held, fresh core.Message) bool {
	return Mergeable(held) && Mergeable(fresh) && (held.Navtex == nil || fresh.Navtex == nil || differencesInID(held.Navtex.ID, fresh.Navtex.ID) <= 1)
}

// Merge relates a fresh message to one that is held, and returns the best text
// that the two give. Where both have Evidence, that is added up signal by signal, unless they
// disagree anywhere by more than reception explains. Otherwise it is as Compare.
func Merge(held, fresh core.Message, style Style) (core.Message, Relation) {
	switch textOnly := held.Evidence == "" || fresh.Evidence == ""; {
	case !MayRepeat(held, fresh), textOnly && (held.Navtex == nil || fresh.Navtex == nil):
		return fresh, Unrelated
	case textOnly:
		return fresh, Compare(held, fresh)
	case held.Evidence == fresh.Evidence: // the same recording again is no second witness
		return fresh, Duplicate
	}
	odds, same := addUp(shifts.ReadOdds([]byte(held.Evidence)), shifts.ReadOdds([]byte(fresh.Evidence)), max(held.ErrorRate, fresh.ErrorRate))
	if !same {
		return fresh, Unrelated
	}
	recognised := held.Marked(core.Cyrillic) || fresh.Marked(core.Cyrillic)
	if recognised {
		style.Alphabet = code.MTK2
	}
	mayBeCyrillic := !recognised && (held.Marked(core.MaybeCyrillic) || fresh.Marked(core.MaybeCyrillic))
	merged, ok := onlyMessage(style.print(odds, fresh.Quality, mayBeCyrillic))
	if !ok || merged.Navtex.Serial == alwaysShownSerial {
		return fresh, Unrelated
	}
	merged.Source, merged.Received = fresh.Source, fresh.Received
	// A difference that a fade hid in one copy cannot be seen, so no copy's own text is thrown away.
	if merged.Copies = slices.Clone(held.Copies); !held.Marked(core.Merged) {
		merged.Copies = []string{held.Text}
	}
	if !slices.Contains(merged.Copies, fresh.Text) && len(merged.Copies) < mostCopies {
		merged.Copies = append(merged.Copies, fresh.Text)
	}
	if len(merged.Copies) == 1 && merged.Text == held.Text && received(held) {
		return fresh, Duplicate
	}
	merged.Mark(core.Merged)
	// Only a whole copy shows that nothing is missing from the other.
	if held.Marked(core.Gap) && !fresh.Whole() || fresh.Marked(core.Gap) && !held.Whole() {
		merged.Mark(core.Gap)
	}
	if recognised {
		merged.Mark(core.Cyrillic)
	}
	relation := improvement(held, merged)
	if held.Navtex == nil {
		relation = Better
	} else if relation == Duplicate {
		relation = Polished
	}
	return merged, relation
}

func (s Style) print(odds []code.Odds, heard core.Quality, mayBeCyrillic bool) (messages []core.Message) {
	reader, printer := shifts.New(s.Alphabet), code.Printer{Alphabet: s.Alphabet}
	var choices []shifts.Choice
	for i := range odds {
		choices = append(choices, reader.Push(&odds[i])...)
	}
	var assembler Assembler
	var recogniser shifts.Recogniser
	var kept []byte
	for i, choice := range append(choices, reader.Flush()...) {
		if !choice.Signal.Traffic() && choice.Confidence >= shifts.DoubtBelow {
			continue
		}
		kept = shifts.AppendOdds(kept, &odds[i])
		recogniser.Push(choice.Signal, choice.Confidence)
		ambiguous := mayBeCyrillic && choice.Case == code.Figures && (recogniser.Ambiguous() || recogniser.Found())
		if ambiguous {
			choice.Confidence = min(choice.Confidence, shifts.AmbiguousConfidence)
		}
		character, prints, mutilated := choice.Print(&printer)
		if mutilated {
			character = cmp.Or(s.ErrorCharacter, unknown)
		}
		if prints {
			messages = append(messages, assembler.Take(core.Event{
				Kind: core.Character, Rune: character, Mutilated: mutilated, Confidence: choice.Confidence, Ambiguous: ambiguous,
				SNR: heard.SNR, Centre: heard.Centre, Frequency: heard.Frequency, Odds: string(kept),
			})...)
			kept = kept[:0]
		}
	}
	return append(messages, assembler.Take(core.Event{Kind: core.Lost})...)
}

// onlyMessage refuses copies that have run into other text, which a merger would lose.
func onlyMessage(messages []core.Message) (core.Message, bool) {
	const scrap = 12 // characters
	messages = slices.DeleteFunc(messages, func(m core.Message) bool { return m.Navtex == nil && len([]rune(m.Text)) <= scrap })
	if len(messages) != 1 || messages[0].Navtex == nil {
		return core.Message{}, false
	}
	return messages[0], true
}
