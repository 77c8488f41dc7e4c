package scripts

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/sitorgate/sitorgate/internal/textfile"
	"github.com/sitorgate/sitorgate/scripts/internal/supply"
)

// The modules of bundled/NAME.lua are in bundled/NAME.
//
//go:embed bundled/*.lua bundled/*/*.lua
var bundled embed.FS

// Source returns the text of a script file or of a bundled script. A bundled script
// comes with its modules in the same text, so that it works wherever it is saved.
func Source(path string) (string, error) {
	name, isBundled := strings.CutPrefix(path, BundledPrefix)
	if !isBundled {
		text, err := textfile.ReadFile(path, supply.MaxSourceBytes)
		return text.Content, err
	}
	source, err := bundled.ReadFile("bundled/" + name + ".lua")
	if err != nil || strings.Contains(name, "/") {
		files, _ := fs.Glob(bundled, "bundled/*.lua")
		names := strings.NewReplacer("bundled/", "", ".lua", "").Replace(strings.Join(files, ", "))
		return "", fmt.Errorf("no script called %q is bundled: there are %s", name, names)
	}
	return withModules(name, string(source)), nil
}

// withModules puts each module in package.preload, after the comment that opens the script.
func withModules(name, source string) string {
	files, _ := fs.Glob(bundled, "bundled/"+name+"/*.lua")
	if len(files) == 0 {
		return source
	}
	heading, rest, _ := strings.Cut(source, "\n\n")
	var whole strings.Builder
	whole.WriteString(heading + "\n\n")
	rule := strings.Repeat("-", 64)
	for _, file := range files {
		module := name + "." + strings.TrimSuffix(path.Base(file), ".lua")
		text, _ := bundled.ReadFile(file) // it is embedded
		fmt.Fprintf(&whole, "%s %s\n\npackage.preload[%q] = function()\n%send\n\n", rule, module, module, text)
	}
	return whole.String() + rule + " " + name + "\n\n" + rest
}

// moduleFolder returns the folder of a script, or "" for a bundled one.
func moduleFolder(script string) string {
	if strings.HasPrefix(script, BundledPrefix) {
		return ""
	}
	return filepath.Dir(script)
}
