package arq

import (
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// testsOfTheRepository returns the name of every Go test, and of every trace as "file/scene".
func testsOfTheRepository(t *testing.T) map[string]bool {
	names := map[string]bool{}
	functions, scenes := regexp.MustCompile(`(?m)^func (Test\w+)\(`), regexp.MustCompile(`(?m)^== (.+)$`)
	testkit.Must(t, filepath.WalkDir(testkit.Root(), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && strings.HasPrefix(entry.Name(), ".") && path != testkit.Root():
			return filepath.SkipDir
		case strings.HasSuffix(path, "_test.go"):
			for _, match := range functions.FindAllStringSubmatch(testkit.Read(t, path), -1) {
				names[match[1]] = true
			}
		}
		return nil
	}))
	traces, _ := filepath.Glob("testdata/*.txt")
	for _, path := range traces {
		for _, match := range scenes.FindAllStringSubmatch(testkit.Read(t, path), -1) {
			names[strings.TrimSuffix(filepath.Base(path), ".txt")+"/"+match[1]] = true
		}
	}
	return names
}

// Each row of a table whose last column is "Test" must name tests that exist, or start that cell with "None".
func TestTheConformanceTableNamesRealTests(t *testing.T) {
	page, exists := testkit.Read(t, testkit.Root(), "docs", "conformance.md"), testsOfTheRepository(t)
	tables := regexp.MustCompile(`(?m)\| Test \|\n[-|]+\n((?:\|.*\n)+)`).FindAllStringSubmatch(page, -1)
	if len(tables) == 0 {
		t.Fatal("the page has no table with a Test column")
	}
	quoted := regexp.MustCompile("`([^`]+)`")
	for _, table := range tables {
		for row := range strings.Lines(table[1]) {
			cells := strings.Split(strings.Trim(row, "| \n"), " | ")
			clause, tests := cells[0], cells[len(cells)-1]
			names := quoted.FindAllStringSubmatch(tests, -1)
			if len(names) == 0 && !strings.HasPrefix(tests, "None") {
				t.Errorf("clause %s names no test", clause)
			}
			for _, name := range names {
				if !exists[name[1]] {
					t.Errorf("clause %s: there is no test %q", clause, name[1])
				}
			}
		}
	}
}
