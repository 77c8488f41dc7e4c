package arq

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestTheConformanceTableNamesRealTests(t *testing.T) {
	sources, _ := filepath.Glob("../*/*_test.go")
	var tests strings.Builder
	for _, source := range sources {
		tests.WriteString(testkit.Read(t, source))
	}
	for _, row := range regexp.MustCompile(`(?m)^\| [34]\..*`).FindAllString(testkit.Read(t, testkit.Root(), "docs", "conformance.md"), -1) {
		for _, name := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(row, -1) {
			file, scene, isTrace := strings.Cut(name[1], "/")
			if isTrace && !strings.Contains(testkit.Read(t, "testdata", file+".txt"), "== "+scene+"\n") || !isTrace && !strings.Contains(tests.String(), "func "+file+"(") {
				t.Errorf("there is no test %q", name[1])
			}
		}
	}
}
