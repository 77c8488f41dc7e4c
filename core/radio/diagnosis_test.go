package radio

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
	"github.com/sitorgate/sitorgate/modem"
)

// dscCall follows M.493: 200 dots, and then characters of seven bits, the lowest first, and three that count their zeros.
func dscCall() (elements []bool) {
	for i := range 200 {
		elements = append(elements, i%2 == 0)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		symbol := random.UintN(128)
		for bit := range 7 {
			elements = append(elements, symbol>>bit&1 == 0)
		}
		for bit := 2; bit >= 0; bit-- {
			elements = append(elements, (7-bits.OnesCount(symbol))>>bit&1 == 0)
		}
	}
	return elements
}

func twoStations() []float32 {
	samples := audioIn(code.ITA2, 8000, 900, testkit.Traffic(1, 200))
	for i, sample := range audioIn(code.ITA2, 8000, 2100, testkit.Traffic(2, 100)) {
		samples[i] += sample * 0.8
	}
	return samples
}

func TestWhatWasThereIsNamed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		centre  float64
		samples []float32
		want    []string
	}{
		{0, burstAudio(8000, modem.Burst{At: 1, Elements: dscCall(), Tones: usualTones}), []string{"near 1700 Hz is DSC"}},
		{0, sounds.Teleprinter(8000, 30, 45.45, 1), []string{"RTTY at 45.45 Bd"}},
		{1000, sounds.Teleprinter(8000, 30, 50, 1), []string{"RTTY at 50 Bd"}},
		{1000, audioIn(code.ITA2, 8000, 2200, testkit.Traffic(1, 100)), []string{"no signal at 1000 Hz", "one near 2"}},
		{0, burstAudio(8000, modem.Burst{At: 1, Elements: code.Keying(slices.Repeat([]code.Signal{code.RQ, code.Alpha}, 100)...), Tones: usualTones}), []string{"only phasing"}},
		{1500, twoStations(), []string{"several", "--all"}},
	} {
		receiver := NewReceiver(ReceiverOptions{Rate: 8000, Centre: c.centre, ModeA: true})
		for i := range c.samples {
			c.samples[i] *= 0.3
		}
		testkit.Equal(t, printedBy(receiver, sounds.AddNoise(c.samples, 0.05, 1)), "")
		testkit.Contains(t, receiver.Diagnosis(), c.want...)
	}
}

func TestACentreAboveHalfTheRateIsExplained(t *testing.T) {
	for centre := 1900.0; centre <= modem.MaxCentre; centre += 100 {
		receiver := NewReceiver(ReceiverOptions{Rate: 4000, Centre: centre, ModeA: true})
		testkit.Equal(t, printedBy(receiver, sounds.AddNoise(make([]float32, 40000), 0.1, 1)), "")
		testkit.Equal(t, strings.Contains(receiver.Diagnosis(), "nothing above 2000 Hz"), centre > 2000)
	}
}

func TestTextThatWasLeftOutIsReported(t *testing.T) {
	t.Parallel()
	receiver := NewReceiver(ReceiverOptions{Rate: 8000})
	printedBy(receiver, sounds.AddNoise(twoStations(), 0.05, 1))
	testkit.Contains(t, receiver.Unprinted(), "--all")

	receiver = NewReceiver(ReceiverOptions{Rate: 8000})
	printedBy(receiver, withNoise(audioIn(code.ITA2, 8000, 900, testkit.Traffic(1, 200)), 8000, 25, 1))
	testkit.Equal(t, receiver.Unprinted(), "")
}

func TestLongLinesBreakBetweenWords(t *testing.T) {
	text := strings.ReplaceAll(testkit.Traffic(1, 600), "\n", " ") + strings.Repeat("7", 150) + " END\n"
	var lines Lines
	var shown strings.Builder
	for _, character := range text {
		for _, event := range lines.Take([]core.Event{{Kind: core.Character, Track: 1, Centre: 1000, Rune: character}}) {
			shown.WriteRune(event.Rune)
		}
	}
	words := strings.Fields(strings.ReplaceAll(shown.String(), "1000 Hz | ", ""))
	testkit.Equal(t, strings.Join(words, " ")+"\n", text)
	if count := strings.Count(shown.String(), "\n"); count < 7 {
		t.Errorf("it is on %d lines", count)
	}
}
