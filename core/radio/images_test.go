package radio

import (
	"slices"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
)

func textsOfAll(rate int, samples []float32) (texts []string) {
	for _, m := range messagesIn(NewReceiver(ReceiverOptions{Rate: rate, All: true}), samples) {
		texts = append(texts, m.Text+"\n")
	}
	slices.Sort(texts)
	return texts
}

func TestTheImagesOfAClippedSignalAreNotPrinted(t *testing.T) {
	t.Parallel()
	const rate = 11025
	doubled := 0
	for i := range 8 {
		centre, text := 600+210*float64(i), "ZCZC EA41\n"+testkit.Traffic(uint64(i), 100)
		samples := withNoise(audioIn(code.ITA2, rate, centre, text), rate, 18, uint64(i))
		for n, sample := range samples {
			samples[n] = min(max(30*sample, -1), 1)
		}
		got := textsOfAll(rate, samples)
		if !slices.Contains(got, text) {
			t.Errorf("at %g Hz: %q", centre, got)
		}
		if len(got) > 1 {
			doubled++
		}
	}
	// Two different harmonics can fall a shift apart, and that image has two tones.
	if doubled > 1 {
		t.Errorf("%d of 8 were printed more than once", doubled)
	}
}

func TestTwoStationsThatSendOneTextInStepAreBothPrinted(t *testing.T) {
	t.Parallel()
	const rate = 8000
	text := "ZCZC EA41\n" + testkit.Traffic(1, 100)
	for _, share := range []float32{1, 0.5, 0.1} {
		samples := audioIn(code.ITA2, rate, 900, text)
		for n, sample := range audioIn(code.ITA2, rate, 1900, text) {
			samples[n] += share * sample
		}
		if got := textsOfAll(rate, sounds.AddNoise(samples, 0.02, 1)); !slices.Equal(got, []string{text, text}) {
			t.Errorf("with the second at %g of the first: %q", share, got)
		}
	}
}
