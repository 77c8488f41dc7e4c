package wildcard

import (
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestMatchAgreesWithRegularExpressions(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		pattern := rapid.StringMatching(`[ab*]{0,6}`).Draw(t, "pattern")
		expression := regexp.MustCompile("(?i)^" + strings.ReplaceAll(pattern, "*", ".*") + "$")
		for _, text := range rapid.SliceOfN(rapid.StringMatching(`[aAb]{0,6}`), 20, 20).Draw(t, "texts") {
			if Match(pattern, text) != expression.MatchString(text) {
				t.Fatalf("%q against %q", pattern, text)
			}
		}
	})
}
