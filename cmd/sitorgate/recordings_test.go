package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestRecordingsAsPeopleSaveThemNeedNoFlags(t *testing.T) {
	t.Parallel()
	const text = "GALE 8 AT 54-44.2N 014-02.9E"
	folder := t.TempDir()
	product.Run(t, folder, text, "encode", "--navtex", "EA01", "--centre", "700", "--rate", "8000", "-o", "clean.wav", "-")
	sox := func(line string) {
		testkit.Output(t, "sox", strings.Fields("-R "+strings.ReplaceAll(line, "@", folder+"/"))...)
	}
	sox("-r 8000 -n @noise.wav synth 25 whitenoise vol 0.1")
	sox("-m @clean.wav @noise.wav @i.wav")
	product.Run(t, folder, "ANOTHER STATION", "encode", "--rate", "8000", "-o", "other.wav", "-")
	sox("@i.wav @late.wav pad 60")
	sox("@i.wav @q.wav hilbert")
	for name, c := range map[string]struct{ sox, note string }{
		"slow":        {"@i.wav -r 4000 @slow.wav", ""},
		"mu-law":      {"@i.wav -e mu-law @mu-law.wav", ""},
		"both":        {"-M @i.wav @i.wav @both.wav", ""},
		"left":        {"-M @clean.wav @noise.wav @left.wav", ""},
		"right":       {"-M @noise.wav @clean.wav @right.wav", "right channel"},
		"late-right":  {"-M @noise.wav @clean.wav @late-right.wav pad 100", "right channel"},
		"left-later":  {"-M @late.wav @other.wav @left-later.wav", "right channel has a signal too"},
		"iq":          {"-M @i.wav @q.wav @iq.wav", "for IQ"},
		"iq-reversed": {"-M @q.wav @i.wav @iq-reversed.wav", "for IQ"},
		"iq-slow":     {"-M @i.wav @q.wav -r 1953 @iq-slow.wav", "for IQ"},
	} {
		sox(c.sox)
		decode := product.Start(t, folder, nil, "decode", name+".wav")
		got, said := decode.Succeeds(), decode.Err.String()
		if strings.Count(got, text) != 1 || !strings.Contains(said, c.note) || c.note == "" && strings.Contains(said, "Note") {
			t.Errorf("%s gave %q, and said %q", name, got, said)
		}
	}
	for _, name := range []string{"right", "iq"} {
		station := t.TempDir()
		testkit.Write(t, station, "station.toml", fmt.Sprintf("[[radio]]\naudio = 'file:%s.wav'\n", filepath.Join(folder, name)))
		product.Run(t, station, "", "run")
		testkit.Contains(t, product.Run(t, station, "", "messages"), text)
	}
}

func TestRussianNeedsNoFlagsAndIsSaidToBeSo(t *testing.T) {
	const text = "ПРИП 9/26 69-18-00С 033-24-30В"
	wav := product.Run(t, "", text, "encode", "--alphabet", "mtk2", "--navtex", "CA12", "--rate", "8000", "-o", "-", "-")
	decode := product.Start(t, "", strings.NewReader(wav), "decode", "-")
	testkit.Contains(t, decode.Succeeds(), text)
	testkit.Contains(t, decode.Err.String(), "MTK-2")
	testkit.Contains(t, product.Run(t, "", wav, "decode", "--alphabet", "ita2", "-"), "033-24-302")
}

func TestTwoRadiosThatHearOneBroadcastAddUp(t *testing.T) {
	t.Parallel()
	const broadcasts = 4
	reference := testkit.Shared(t, "tools/refsignal.py")
	var alone, together float64
	for seed := range uint64(broadcasts) {
		folder, text, config := t.TempDir(), "ZCZC EA42\n"+testkit.Traffic(seed, 400)+"NNNN\n", ""
		for radio := range uint64(2) {
			wav := filepath.Join(folder, fmt.Sprint(radio, ".wav"))
			testkit.Output(t, testkit.Python, reference, "make", testkit.Write(t, folder, "text", text), wav,
				"--snr=-8", "--channel=moderate", "--rate=8000", fmt.Sprint("--seed=", 2*seed+radio))
			alone += testkit.ErrorRate(text, product.Run(t, "", "", "decode", wav)) / 2 / broadcasts
			config += fmt.Sprintf("[[radio]]\naudio = 'file:%s'\n", wav)
		}
		testkit.Write(t, folder, "station.toml", config)
		product.Run(t, folder, "", "run")
		stored := storedMessages(t, folder)
		testkit.Equal(t, len(stored), 1)
		together += testkit.ErrorRate(text, stored[0].Text) / broadcasts
	}
	if alone < 0.04 || together > alone/5 {
		t.Errorf("%.1f %% errors in each alone, and %.1f %% together", 100*alone, 100*together)
	}
}
