package radio

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
	"github.com/sitorgate/sitorgate/modem"
)

func audioIn(alphabet code.Alphabet, rate int, centre float64, text string) []float32 {
	elements, _ := Broadcast{Text: text, Alphabet: alphabet}.Elements()
	return burstAudio(rate, modem.Burst{At: 1, Elements: elements, Tones: modem.Tones{Centre: centre, Shift: 170}})
}

func withNoAlphabetSet(rate int) *Receiver {
	return NewReceiver(ReceiverOptions{Rate: rate, ModeA: true, FEC: fec.Options{RecogniseCyrillic: true}})
}

func TestAnyTextComesBackExactlyFromAStrongSignal(t *testing.T) { // § 4.3
	t.Parallel()
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		alphabet, characters := code.ITA2, []string{testkit.Latin, "?:()'=+0V", "=+VZ"}[seed%3]
		rate, centre := []int{8000, 11025, 12000}[random.IntN(3)], 500+2000*random.Float64()
		receiver := withNoAlphabetSet(rate)
		if seed%4 == 3 {
			alphabet, characters = code.MTK2, characters+testkit.Cyrillic
			receiver = NewReceiver(ReceiverOptions{Rate: rate, FEC: fec.Options{Alphabet: alphabet}})
		}
		text := testkit.Unlikely(seed, 150, characters)
		samples := audioIn(alphabet, rate, centre, text)
		if seed%2 == 0 {
			withNoise(samples, rate, 15*random.Float64(), seed)
		}
		if got := printedBy(receiver, samples); got != text {
			t.Errorf("seed %d: sent\n%q, and got\n%q", seed, text, got)
		}
	}
}

func TestALongRuleOfAnyOneCharacter(t *testing.T) {
	t.Parallel()
	for i, character := range testkit.Latin + " " {
		text := "A " + strings.Repeat(string(character), 80) + " 5430 N\n"
		rate := []int{8000, 11025}[i%2]
		samples := audioIn(code.ITA2, rate, 900+13*float64(i), text)
		testkit.Equal(t, printedBy(withNoAlphabetSet(rate), samples), text)
		testkit.Equal(t, printedBy(withNoAlphabetSet(rate), withNoise(samples, rate, float64(i%4*7), uint64(i))), text)
	}
}

// A run is valid at other elements, and a pattern of five signals is valid with DX and RX exchanged.
func TestAWeakTextThatRepeatsItselfKeepsItsAlignment(t *testing.T) {
	t.Parallel()
	const rate, texts = 8000, 12
	var errorRate float64
	for seed := range uint64(texts) {
		text := ""
		for _, pattern := range []string{"BUOY ", "=====", "GALE ", "-----", "TEST "} {
			text += testkit.Traffic(seed, 40) + strings.Repeat(pattern, 10) + "X\n"
		}
		samples := withNoise(audioIn(code.ITA2, rate, 1000, text), rate, -9, seed)
		errorRate += testkit.ErrorRate(text, printedBy(withNoAlphabetSet(rate), samples)) / texts
	}
	if errorRate > 0.005 {
		t.Errorf("%.2f %% errors", 100*errorRate)
	}
}

// unitBroadcast is at 8000 Hz. It has an amplitude of 1, and some seconds of silence at each end.
func unitBroadcast(text string, centre float64) []float32 {
	const rate, quiet = 8000, 3
	samples := append(make([]float32, quiet*rate), audioIn(code.ITA2, rate, centre, text)...)
	for i := range samples {
		samples[i] *= 2
	}
	return append(samples, make([]float32, quiet*rate)...)
}

func TestStrongSignalsAreReadThroughEachImpairment(t *testing.T) {
	t.Parallel()
	const rate, trials = 8000, 4
	for kind, impairment := range sounds.Impairments {
		var errors float64
		for seed := range uint64(trials) {
			random, text := rand.New(rand.NewPCG(seed, uint64(kind))), "ZCZC EA41\n"+testkit.Traffic(seed, 100)
			scene := sounds.Scene{Rate: rate, Centre: 800 + 1400*random.Float64(), SNR: 8 + 12*random.Float64(), Rand: random}
			scene.Samples = unitBroadcast(text, scene.Centre)
			scene.Other = func(centre float64) []float32 { return unitBroadcast(testkit.Traffic(seed+trials, 200), centre) }
			impairment.Spoil(&scene)
			errors += testkit.ErrorRate(text, printedBy(withNoAlphabetSet(rate), scene.Samples)) / trials
		}
		if errors > 0.005 && !impairment.Destructive || errors > 0.15 {
			t.Errorf("%s: %.1f %% errors", impairment.Name, 100*errors)
		}
	}
}

// A decoder that has the carrier for one tone can read the signal's nearer tone as its other.
func TestACarrierBesideASignalDoesNotSplitItsMessage(t *testing.T) {
	t.Parallel()
	const rate, centre, text = 8000, 1000, "ZCZC EA13\nWRECK 39-41.7N 118-25.9E\nWRECK 30-39.1N 023-50.8E\nNNNN"
	for offset := 160.0; offset < 340; offset += 25 {
		for _, start := range []int{0, 14 * rate} {
			samples := unitBroadcast(text, centre)
			sounds.AddCarrier(samples[start:], rate, centre+offset, 10)
			heard := messagesIn(withNoAlphabetSet(rate), sounds.AddNoise(samples, sounds.NoiseLevel(rate, 15), uint64(offset)))
			if len(heard) != 1 || heard[0].Text != text || math.Abs(heard[0].Centre-centre) > 5 {
				t.Errorf("%g Hz away, from sample %d: %+v", offset, start, textsOf(heard))
			}
		}
	}
}

func textsOf(messages []core.Message) (texts []string) {
	for _, message := range messages {
		texts = append(texts, message.Text)
	}
	return texts
}

func TestACarrierThatStartsWithinASignalSeldomCostsText(t *testing.T) {
	t.Parallel()
	const rate, centre, trials = 8000, 1000, 60
	text, random, exact := testkit.Traffic(1, 60), rand.New(rand.NewPCG(1, 1)), 0
	clean := sounds.AddNoise(unitBroadcast(text, centre), sounds.NoiseLevel(rate, 15), 1)
	for range trials {
		samples := slices.Clone(clean)
		sounds.AddCarrier(samples[len(samples)/2+random.IntN(rate):], rate, centre-150+300*random.Float64(), 5)
		if printedBy(withNoAlphabetSet(rate), samples) == text {
			exact++
		}
	}
	if exact < trials*9/10 {
		t.Errorf("%d of %d were exact", exact, trials)
	}
}

func TestLostSamplesAlwaysLeaveAMark(t *testing.T) {
	t.Parallel()
	const rate = 8000
	text := testkit.Traffic(3, 150)
	whole, random := withNoise(audioIn(code.ITA2, rate, 1000, text), rate, 10, 1), rand.New(rand.NewPCG(1, 1))
	// Every alignment is tried, since a loss of whole pairs leaves the framing as it was.
	for elements := 30; elements < 30+5*14; elements++ {
		from, lost := 10*rate+random.IntN(15*rate), elements*rate/modem.Baud+random.IntN(rate/modem.Baud)
		got := printedBy(withNoAlphabetSet(rate), slices.Delete(slices.Clone(whole), from, from+lost))
		if got != text && !strings.Contains(got, "*") || testkit.ErrorRate(text, got) > 0.15 {
			t.Errorf("%d samples from %d: %q", lost, from, got)
		}
	}
}

func TestSamplesLostFromPhasingIntoTextLeaveAMark(t *testing.T) {
	t.Parallel()
	const rate, pair, samplesInElement = 8000, 2 * code.Elements, 8000 / modem.Baud
	text := testkit.Traffic(3, 170)
	elements, _ := Broadcast{Text: text}.Elements()
	lastPhasing := 0
	for i := 0; i+pair <= len(elements); i += pair {
		if slices.Equal(elements[i:i+pair], elements[:pair]) {
			lastPhasing = i
		}
	}
	whole := withNoise(audioIn(code.ITA2, rate, 1000, text), rate, 15, 1)
	for lost := 5*pair + 1; lost < 6*pair; lost++ {
		from := rate + (lastPhasing+code.Elements)*samplesInElement
		got := printedBy(withNoAlphabetSet(rate), slices.Delete(slices.Clone(whole), from, from+lost*samplesInElement))
		if got != text && !strings.Contains(got, "*") {
			t.Errorf("%d elements: %q", lost, got)
		}
	}
}

func TestRetuningLeavesAMark(t *testing.T) {
	t.Parallel()
	const rate = 8000
	text := testkit.Traffic(3, 150)
	for hz := 40.0; hz < 400; hz += 30 {
		samples := audioIn(code.ITA2, rate, 1000, text)
		copy(samples[20*rate:], audioIn(code.ITA2, rate, 1000+hz, text)[20*rate:])
		heard := messagesIn(withNoAlphabetSet(rate), withNoise(samples, rate, 15, 1))
		if len(heard) == 0 || len(heard) == 1 && heard[0].Text+"\n" != text && heard[0].Errors == 0 && !heard[0].Marked(core.Incomplete) {
			t.Errorf("by %g Hz: %+v", hz, heard)
		}
	}
}

func TestWideRTTYHidesNoSignal(t *testing.T) {
	t.Parallel()
	const rate, baud = 8000, 50
	text, random := testkit.Traffic(3, 100), rand.New(rand.NewPCG(1, 1))
	for _, shift := range []float64{300, 450, 850} {
		samples, phase, hz := audioIn(code.ITA2, rate, 1000, text), 0.0, 0.0
		for i := range samples {
			if i%(rate/baud) == 0 {
				hz = 2100 + shift*(float64(random.IntN(2))-0.5)
			}
			phase += 2 * math.Pi * hz / rate
			samples[i] += float32(1.5 * math.Sin(phase))
		}
		testkit.Equal(t, printedBy(withNoAlphabetSet(rate), sounds.AddNoise(samples, 0.1, 1)), text)
	}
}

func TestAnOffsetOnTheChannelOfIQ(t *testing.T) {
	t.Parallel()
	const rate, text = 2000, "ZCZC EA41\nBUOY 50-12.4N UNLIT\nNNNN\n"
	elements, _ := Broadcast{Text: text}.Elements()
	var iq []float32
	phase := 0.0
	for _, isB := range elements {
		step := -2 * math.Pi * modem.DefaultShift / 2 / rate
		if isB {
			step = -step
		}
		for range rate / modem.Baud {
			phase += step
			iq = append(iq, float32(0.5+0.01*math.Cos(phase)), float32(-0.3+0.01*math.Sin(phase)))
		}
	}
	testkit.Equal(t, printedBy(NewReceiver(ReceiverOptions{Rate: rate, IQ: true}), sounds.AddNoise(iq, 0.002, 1)), text)
}

func TestRussianIsRecognised(t *testing.T) {
	t.Parallel()
	for i, text := range []string{
		"ZCZC CA12\nПРИП 9/26 КАРТА 10000\n69-18-00С 033-24-30В\nNNNN",
		"ЗЦЗЦ КА12\nШТОРМОВОЕ ПРЕДУПРЕЖДЕНИЕ. ВЕТЕР ЮЖНЫЙ 20 М/С\nНННН",
		"ZCZC CA12\nШТОРМОВОЕ ПРЕДУПРЕЖДЕНИЕ 12\nNNNN",
		"ZCZC CA12\n44-10Ю 033-24В ЮЖНЫЙ ВЕТЕР\nNNNN",
		"ZCZC KE07\nБУЙ НЕ ГОРИТ\nNNNN",
	} {
		for _, snr := range []float64{20, -7} {
			heard := messagesIn(withNoAlphabetSet(8000), withNoise(audioIn(code.MTK2, 8000, 1000, text), 8000, snr, uint64(i)))
			if len(heard) != 1 || heard[0].Text != text || !heard[0].Marked(core.Cyrillic) || heard[0].Marked(core.Incomplete) || heard[0].Marked(core.DamagedHeader) {
				t.Errorf("at %g dB, %q gave %+v", snr, text, heard)
			}
		}
	}
}

func TestRussianThatShowsTooLittleIsMarked(t *testing.T) {
	t.Parallel()
	const text = "ZCZC CA55\nBUOY ADRIFT 69-10N 033-24В\nNNNN"
	var heard [2]core.Message
	for i := range heard {
		heard[i] = messagesIn(withNoAlphabetSet(8000), withNoise(audioIn(code.MTK2, 8000, 1000, text), 8000, 0, uint64(i)))[0]
		testkit.Equal(t, heard[i].Marked(core.MaybeCyrillic), true)
		testkit.Equal(t, strings.Join(heard[i].DoubtfulWords(), "|"), "033-242")
	}
	heard[0].ErrorRate = 0.1
	merged, _ := navtex.Merge(heard[0], heard[1], navtex.Style{})
	testkit.Equal(t, merged.Marked(core.Merged) && merged.Marked(core.MaybeCyrillic), true)
	testkit.Equal(t, strings.Join(merged.DoubtfulWords(), "|"), "033-242")
}

func TestAStrayBlankLeavesLatinTextAlone(t *testing.T) {
	t.Parallel()
	const text = "ZCZC EA41\nBUOY 50-12.4N 004-31.8W (3) UNLIT\nNNNN\n"
	keys, _ := code.ITA2.Keys(text)
	for place := range keys {
		sender := fec.NewSender("", 2*fec.MinPhasing)
		sender.Write(keys[:place])
		sender.Write([]code.Key{{Signal: code.Blank}})
		sender.Write(keys[place:])
		samples := burstAudio(8000, modem.Burst{At: 1, Elements: code.Keying(sender.Close()...), Tones: usualTones})
		testkit.Equal(t, printedBy(withNoAlphabetSet(8000), samples), text)
	}
}

func TestTwoMessagesThatALossJoinsAreMarkedAndTheirCaseIsDoubted(t *testing.T) {
	t.Parallel()
	const rate, samplesInElement = 8000, 8000 / modem.Baud
	first := withNoise(audioIn(code.ITA2, rate, 1000, "ZCZC EA01\nBUOY 1234567890123456789012345678901234567890\nNNNN\n"), rate, 10, 1)
	second := withNoise(audioIn(code.ITA2, rate, 1000, "ZCZC EA02\nWHEREUPONTHEQUIETPROPERTYWRITERQUOTEDYOURPOETRY\nNNNN\n"), rate, 10, 2)
	cut := len(first) - 8*rate // among the figures, and among the letters
	for elements := range 2 * code.Elements {
		messages := messagesIn(withNoAlphabetSet(rate), slices.Concat(first[:cut], second[cut+elements*samplesInElement:]))
		if len(messages) != 1 || !messages[0].Marked(core.Gap) || messages[0].Whole() {
			t.Fatalf("%d elements on: %+v", elements, messages)
		}
		// With no shift to go by, POETRY could be 0935406.
		if words := messages[0].DoubtfulWords(); !strings.Contains(messages[0].Text, "POETRY") && len(words) == 0 && messages[0].Errors < 10 {
			t.Errorf("%d elements on: %q has no doubt", elements, messages[0].Text)
		}
	}
}
