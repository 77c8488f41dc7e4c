// Package promises keeps lists of what other programs may rely on, so that a test notices a break.
package promises

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// Keep fails if a line of the named list is no longer offered, or if something is offered that the list lacks.
// With PROMISE set in the environment it adds that instead. It never removes a line.
func Keep(t *testing.T, list string, offered []string) {
	path := filepath.Join(testkit.Root(), "internal", "promises", list+".txt")
	promised := strings.FieldsFunc(testkit.Read(t, path), func(r rune) bool { return r == '\n' })
	for _, line := range promised {
		if !slices.Contains(offered, line) {
			t.Errorf("this breaks a promise in %s.txt: %s", list, line)
		}
	}
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, offered))))
	if os.Getenv("PROMISE") != "" {
		testkit.Must(t, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644))
		return
	}
	for _, line := range all {
		if !slices.Contains(promised, line) {
			t.Errorf("this is new, and `make promise` makes it last for good: %s", line)
		}
	}
}
