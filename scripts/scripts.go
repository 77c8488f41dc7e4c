// Package scripts runs Lua scripts as extensions of a station. Each runs in a child
// process of its own, since gopher-lua cannot be bounded inside one.
package scripts

import (
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/sitorgate/sitorgate/internal/textfile"
	"github.com/sitorgate/sitorgate/plugins"
	"github.com/sitorgate/sitorgate/scripts/internal/host"
)

// HostArgument is the argument with which the running program is started again as
// a Lua host. A program that runs scripts must then call ServeHost.
const HostArgument = "lua-host"

// BundledPrefix starts the path of a script that is built in, as in "bundled:navtex-mail".
const BundledPrefix = "bundled:"

const maxSourceBytes = 1 << 20

//go:embed bundled/*.lua
var bundled embed.FS

// ServeHost is the whole life of a Lua host.
func ServeHost() { host.Serve() }

// Config describes a script.
type Config struct {
	Path     string
	Settings json.RawMessage // an object, which the script sees as sitor.settings
}

// A Script implements station.Extension and every hook.
type Script struct{ *plugins.Plugin }

// New reads a script.
func New(config Config) (*Script, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	source, err := Source(config.Path)
	if err != nil {
		return nil, err
	}
	name := filepath.Base(config.Path)
	program, err := json.Marshal(host.Program{File: name, Source: source, Settings: config.Settings})
	if err != nil {
		return nil, err
	}
	return &Script{plugins.New(plugins.Config{Name: name, Command: []string{self, HostArgument}, Program: program})}, nil
}

// Source returns the text of a script file or of a bundled script.
func Source(path string) (string, error) {
	name, isBundled := strings.CutPrefix(path, BundledPrefix)
	if !isBundled {
		text, err := textfile.ReadFile(path, maxSourceBytes)
		return text.Content, err
	}
	source, err := bundled.ReadFile("bundled/" + name + ".lua")
	if err != nil {
		files, _ := fs.Glob(bundled, "bundled/*.lua")
		names := strings.NewReplacer("bundled/", "", ".lua", "").Replace(strings.Join(files, ", "))
		return "", fmt.Errorf("no script called %q is bundled: there are %s", name, names)
	}
	return string(source), nil
}
