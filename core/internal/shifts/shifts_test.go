package shifts

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// signalsOf returns what a sender gives for a text, after its phasing. In the text, "_" is a blank.
func signalsOf(alphabet code.Alphabet, text string) []code.Signal {
	signals := slices.Repeat([]code.Signal{code.RQ}, 16)
	var shifter code.Shifter
	for i, part := range strings.Split(text, "_") {
		if i > 0 {
			signals = append(signals, code.Blank)
		}
		keys, _ := alphabet.Keys(part)
		for len(keys) > 0 {
			signal, typed := shifter.Next(keys[0])
			if signals = append(signals, signal); typed {
				keys = keys[1:]
			}
		}
	}
	return signals
}

// clearly is what two clear copies give: a million to one, or a little less than the receiver's best.
func clearly(signals []code.Signal) (heard []code.Odds) {
	for _, signal := range signals {
		var odds code.Odds
		for i := range odds {
			odds[i] = 1e-6
		}
		odds[signal.Index()] = 1
		heard = append(heard, odds)
	}
	return heard
}

func read(t *testing.T, alphabet code.Alphabet, heard []code.Odds) (text string, choices []Choice) {
	reader, printer := New(alphabet), code.Printer{Alphabet: alphabet}
	for i := range heard {
		choices = append(choices, reader.Push(&heard[i])...)
	}
	choices = append(choices, reader.Flush()...)
	testkit.Equal(t, len(choices), len(heard))
	for _, choice := range choices {
		if character, prints, mutilated := choice.Print(&printer); mutilated {
			text += "*"
		} else if prints {
			text += string(character)
		}
	}
	return text, choices
}

func TestClearSignalsAreNeverOverruled(t *testing.T) { // § 4.3
	for seed := range uint64(600) {
		alphabet, characters := code.ITA2, []string{testkit.Latin, "?:()'=+", "=V", "5T"}[seed%4]
		if seed%3 == 0 {
			alphabet, characters = code.MTK2, characters+testkit.Cyrillic
		}
		text := testkit.Unlikely(seed, 200, characters)
		if got, _ := read(t, alphabet, clearly(signalsOf(alphabet, text))); got != text {
			t.Fatalf("seed %d: sent\n%q, and got\n%q", seed, text, got)
		}
	}
}

func TestALongerRunGivesThePriorNoMoreWeight(t *testing.T) {
	leastConfidence := func(length int) float64 {
		_, choices := read(t, code.ITA2, clearly(signalsOf(code.ITA2, "A "+strings.Repeat("=", length)+"\n")))
		return slices.MinFunc(choices, func(a, b Choice) int { return int(math.Copysign(1, a.Confidence-b.Confidence)) }).Confidence
	}
	if short, long := leastConfidence(20), leastConfidence(2000); min(short, long) < 0.97 {
		t.Errorf("the least confidence is %.4f in a short rule, and %.4f in a long one", short, long)
	}
}

func TestALostShiftIsInferredFromTheNextOne(t *testing.T) {
	const text = "BUOY 5412 UNLIT AND ADRIFT 0530 UTC\n"
	signals := signalsOf(code.ITA2, text)
	first := slices.Index(signals, code.FigureShift)
	for _, lost := range []int{first, first + slices.Index(signals[first:], code.LetterShift)} {
		heard := clearly(signals)
		heard[lost][code.Letter('Z').Index()] = 3 // which is now the likelier
		got, _ := read(t, code.ITA2, heard)
		testkit.Equal(t, got, text)
	}
}

func TestPhasingKeepsTheCaseUnlessATransmissionHasEnded(t *testing.T) {
	const phasing = 16
	before, after := signalsOf(code.ITA2, "AT 016-"), signalsOf(code.ITA2, "EY")
	after = slices.Delete(after, phasing, phasing+1) // its shift
	got, _ := read(t, code.ITA2, clearly(slices.Concat(before, after)))
	testkit.Equal(t, got, "AT 016-36")
	got, _ = read(t, code.ITA2, clearly(slices.Concat(before, []code.Signal{code.Alpha, code.Alpha}, after)))
	testkit.Equal(t, got, "AT 016-EY")
}

func TestNoLetterOrDigitIsFavoured(t *testing.T) {
	for text, rival := range map[string]byte{"THE END\n": 'Q', "1234 5\n": 'P'} {
		signals := signalsOf(code.ITA2, text)
		heard := clearly(signals)
		heard[slices.Index(signals, code.Letter('E'))][code.Letter(rival).Index()] = 1
		got, _ := read(t, code.ITA2, heard)
		testkit.Equal(t, got, text[:2]+"*"+text[3:])
	}
}

func TestKeptOddsComeBackWithinAStep(t *testing.T) {
	var odds code.Odds
	for i := range odds {
		odds[i] = float32(math.Exp(-0.7 * float64(i)))
	}
	back := ReadOdds(AppendOdds(nil, &odds))[0]
	for i := range odds {
		if ratio := float64(back[i] / back[0] / odds[i]); math.Abs(math.Log(ratio)) > 1.1/stepsInNat {
			t.Errorf("signal %d comes back %.2f times as likely", i, ratio)
		}
	}
}

func recognises(signals []code.Signal) bool {
	var r Recogniser
	for _, signal := range signals {
		r.Push(signal, 1)
	}
	return r.Found()
}

func TestCyrillicIsRecognisedByItsShifts(t *testing.T) {
	for _, text := range []string{"ПРИП МУРМАНСК\n", "ZCZC CA12\nПРИП 9/26 КАРТА 10000\n", "ZCZC CA12\n69-18-00С 033-24-30В 69-20-00С\n"} {
		if !recognises(signalsOf(code.MTK2, text)) {
			t.Errorf("%q was not", text)
		}
	}
}

func TestOneBlankAnywhereInLatinTextIsNotCyrillic(t *testing.T) {
	for seed := range uint64(30) {
		text := []string{testkit.Traffic(seed, 150), testkit.Unlikely(seed, 150, testkit.Latin), testkit.Unlikely(seed, 150, "?:()'=+05")}[seed%3]
		for place := 1; place < len(text); place++ {
			if recognises(signalsOf(code.ITA2, text[:place]+"_"+text[place:])) {
				t.Errorf("%q was", text[:place]+"_"+text[place:])
			}
		}
	}
}

func TestTheNextTransmissionStartsInLatinAgain(t *testing.T) {
	testkit.Equal(t, recognises(append(signalsOf(code.MTK2, "ПРИП МУРМАНСК\n"), code.Alpha, code.Alpha, code.Alpha)), false)
}
