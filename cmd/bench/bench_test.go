package main

import (
	"fmt"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestFiguresAreRounded(t *testing.T) {
	for share, want := range map[float64]string{0.01999: "2.00 %", 0.00006: "0.01 %", 0.0999: "10 %", 0.126: "13 %"} {
		testkit.Equal(t, percent(share), want)
	}
}

func TestBenchmarkLinesAreRead(t *testing.T) {
	results, err := parseResults("cpu: any\nBenchmarkLink/fading=none/snr=-10-2   \t 6\t 5 ns/op\t 2.487 char/s\nBenchmarkHook-16 \t 9\t 0.3 median-ms\nPASS\n")
	testkit.Must(t, err)
	testkit.Equal(t, fmt.Sprint(results), "[{Link/fading=none/snr=-10 map[char/s:2.487 ns/op:5]} {Hook map[median-ms:0.3]}]")
}

func TestTheBestMessageIsChosenByWhatItReports(t *testing.T) {
	messages := []core.Message{{Text: "GALE"}, {Text: "GALE WARNING", Quality: core.Quality{ErrorRate: 0.01}}, {Text: "GXLE WXRNINGS", Quality: core.Quality{ErrorRate: 0.2}}}
	testkit.Equal(t, ratedBest(messages).Text, "GALE WARNING")
	testkit.Equal(t, ratedBest(nil).Text, "")
}
