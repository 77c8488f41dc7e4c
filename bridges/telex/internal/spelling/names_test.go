package spelling_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/spelling"
	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestTheIndexFindsWhatASearchDoes(t *testing.T) {
	word := rapid.StringOfN(rapid.RuneFrom([]rune("BВWCСS4Ч")), 1, 2, -1)
	testkit.Check(t, func(t *rapid.T) {
		names := rapid.SliceOf(word).Draw(t, "names")
		for _, wanted := range rapid.SliceOfN(word, 20, 20).Draw(t, "words") {
			got, _ := spelling.NewNames(names).Find(wanted)
			if want, _ := telegram.Find(wanted, names); got != want {
				t.Fatalf("%q found %q, want %q", wanted, got, want)
			}
		}
	})
}
