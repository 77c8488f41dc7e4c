package radio

import (
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem/channel"
)

func messagesIn(receiver *Receiver, samples []float32) (messages []core.Message) {
	var assemblers navtex.Assemblers
	for _, event := range slices.Concat(slices.Clone(receiver.Process(samples)), receiver.Flush()) {
		messages = append(messages, assemblers.Take(event)...)
	}
	return messages
}

// copyOf returns the longest message that is heard of a text.
func copyOf(text string, snr float64, fading string, seed uint64) core.Message {
	samples := broadcastAudio(8000, usualTones, text)
	path := channel.Options{Rate: 8000, Level: 0.5, SNR: snr, Seed: seed}
	path.Fading, _ = channel.ParseFading(fading)
	channel.New(path).Process(samples)
	heard := append(messagesIn(NewReceiver(ReceiverOptions{Rate: 8000}), samples), core.Message{})
	return slices.MaxFunc(heard, func(a, b core.Message) int { return len(a.Text) - len(b.Text) })
}

func warning(seed uint64) string { return "ZCZC EA42\n" + testkit.Traffic(seed, 400) + "NNNN" }

func TestThreeDamagedCopiesGiveOneGoodOne(t *testing.T) {
	// Copies this bad sometimes disagree by too much to be merged, about once in twelve.
	const messages, mostLeftDamaged = 8, 1
	alone, leftDamaged := 0.0, 0
	for seed := range uint64(messages) {
		text := warning(seed)
		held := copyOf(text, -10, "moderate", 3*seed)
		alone += testkit.ErrorRate(text, held.Text) / messages
		for repeat := range uint64(2) {
			if merged, relation := navtex.Merge(held, copyOf(text, -10, "moderate", 3*seed+repeat+1), navtex.Style{}); relation != navtex.Unrelated {
				held = merged
			}
		}
		if testkit.ErrorRate(text, held.Text) > 0.03 {
			leftDamaged++
		}
		testkit.Equal(t, held.Subject, "EA42")
	}
	if alone < 0.12 || leftDamaged > mostLeftDamaged {
		t.Errorf("%.1f %% errors in one copy, and %d of %d messages still damaged after three", 100*alone, leftDamaged, messages)
	}
}

func TestDifferentMessagesWithOneIDAreNotMerged(t *testing.T) {
	text := strings.Replace(warning(1), "\n", "\n051100 UTC\nBUOY ADRIFT 54-44.2N 014-02.9E\n", 1)
	for _, c := range []struct {
		snr      float64
		old, new string
	}{
		{0, "051100", "051700"}, {0, "44.2N", "44.21N"}, {0, "\nNNNN", "\nCANCEL\nNNNN"}, {0, "EA42", "EA43"},
		{-10, "051100", "051700"}, {-10, "ADRIFT", "UNLIT"},
		{-13, "54-44.2N 014-02.9E", "55-10.7N 013-48.1E"}, {-13, text, warning(2)},
	} {
		held, fresh := copyOf(text, c.snr, "none", 1), copyOf(strings.Replace(text, c.old, c.new, 1), c.snr, "none", 2)
		if _, relation := navtex.Merge(held, fresh, navtex.Style{}); relation != navtex.Unrelated || held.Navtex == nil || fresh.Navtex == nil {
			t.Errorf("%.20q for %.20q at %g dB: relation %d", c.new, c.old, c.snr, relation)
		}
	}
}

func TestARepeatOfACleanCopyAddsNothing(t *testing.T) {
	held := copyOf(warning(1), 0, "none", 1)
	for _, fresh := range []core.Message{held, copyOf(warning(1), 0, "none", 2)} {
		_, relation := navtex.Merge(held, fresh, navtex.Style{})
		testkit.Equal(t, relation, navtex.Duplicate)
	}
}

func TestOnlyAWholeCopyClearsAGap(t *testing.T) {
	samples := withNoise(broadcastAudio(8000, usualTones, warning(1)), 8000, 5, 1)
	hear := func(samples []float32) core.Message {
		return messagesIn(NewReceiver(ReceiverOptions{Rate: 8000}), samples)[0]
	}
	held := hear(slices.Delete(slices.Clone(samples), 400_000, 400_240))
	testkit.Equal(t, held.Marked(core.Gap), true)

	merged, relation := navtex.Merge(held, copyOf(warning(1), 0, "none", 2), navtex.Style{})
	testkit.Equal(t, relation, navtex.Better)
	testkit.Equal(t, merged.Whole(), true)

	merged, relation = navtex.Merge(held, hear(samples[:300_000]), navtex.Style{})
	testkit.Equal(t, relation != navtex.Unrelated && merged.Marked(core.Gap), true)
}
