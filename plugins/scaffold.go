package plugins

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// The SDK travels with the binary, since the module is not published.
//
//go:embed all:template sdk protocol
var kit embed.FS

var moduleName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]*$`)

// Protocol returns plugin.proto, for plugins in other languages.
func Protocol() []byte {
	proto, _ := kit.ReadFile("protocol/v1/plugin.proto") // it is embedded
	return proto
}

// Scaffold makes a Go plugin's project in a folder that is empty or absent.
func Scaffold(folder string) error {
	absolute, err := filepath.Abs(folder)
	name := filepath.Base(absolute)
	if err != nil || !moduleName.MatchString(name) {
		return fmt.Errorf("%q cannot name a Go module: use Latin letters, digits, - and _", name)
	}
	if entries, _ := os.ReadDir(folder); len(entries) > 0 {
		return fmt.Errorf("%s is not empty: name a new folder", folder)
	}
	return fs.WalkDir(kit, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, "_test.go") {
			return err
		}
		content, _ := kit.ReadFile(path)
		target := filepath.Join(folder, "sitorgate", "plugins", path)
		if own, ok := strings.CutPrefix(strings.TrimSuffix(path, ".tmpl"), "template/"); ok {
			target, content = filepath.Join(folder, own), []byte(strings.ReplaceAll(string(content), "PLUGIN", name))
		}
		if err := os.MkdirAll(filepath.Dir(target), 0o750); err != nil {
			return err
		}
		return os.WriteFile(target, content, 0o640)
	})
}
