package promises

import (
	"go/ast"
	"slices"
	"strings"
	"testing"
)

// The rules are those of docs/architecture.md.
func TestImportsRunOneWay(t *testing.T) {
	allowed := map[string][]string{
		"modem": nil, "core": {"modem", "internal"}, "plugins": {"modem", "core", "internal"}, "scripts": {"modem", "core", "plugins", "internal"},
		"bridges": {"modem", "core", "internal"}, "examples": {"modem", "core", "plugins", "scripts", "bridges"},
	}
	allowed["internal"] = []string{"modem"}
	eachSource(t, func(folder string, file *ast.File) {
		from := strings.Split(folder, "/")
		for _, spec := range file.Imports {
			path, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/sitorgate/sitorgate/")
			to := strings.Split(path, "/")
			others, ruled := allowed[from[0]]
			within := to[0] == from[0] && (to[0] != "bridges" || to[1] == from[1])
			if ours && ruled && !within && !slices.Contains(others, to[0]) {
				t.Errorf("%s may not import %s", folder, path)
			}
		}
	})
}
