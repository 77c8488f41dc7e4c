// Package scripts runs Lua scripts as extensions of a station. Each runs in a child
// process of its own, since gopher-lua cannot be bounded inside one.
package scripts

import (
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"time"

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

// Annotations describe the Lua API to an editor that uses the Lua Language Server.
//
//go:embed sitor.lua
var Annotations string

// Config describes a script.
type Config struct {
	Path      string
	Name      string          // the file's name if empty. Its stored values go by it
	Dir       string          // where its commands run
	Settings  json.RawMessage // an object, which the script sees as sitor.settings
	Timeout   time.Duration
	MemoryMiB int // 64 if zero

	// What it may reach outside the station: one folder, URLs that start so, and programs.
	Files          string
	HTTP, Commands []string
}

// A Script implements station.Extension and every hook. It is reloaded when its file is saved.
type Script struct {
	*plugins.Plugin
	config       Config
	source       string
	log          *slog.Logger
	stopWatching func()
}

// New reads a script.
func New(config Config) (*Script, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	s := &Script{config: config}
	if s.source, err = Source(config.Path); err != nil {
		return nil, err
	}
	s.Plugin = plugins.New(plugins.Config{
		Name: cmp.Or(config.Name, filepath.Base(config.Path)), Command: []string{self, HostArgument}, Dir: config.Dir,
		Settings: config.Settings, Timeout: config.Timeout, Program: s.program(s.source),
	})
	return s, nil
}

func (s *Script) program(source string) []byte {
	encoded, _ := json.Marshal(host.Program{ // it holds only text and a number
		File: filepath.Base(s.config.Path), Source: source, Memory: uint64(s.config.MemoryMiB) << 20,
		Grants: host.Grants{Files: s.config.Files, HTTP: s.config.HTTP, Commands: s.config.Commands},
	})
	return encoded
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
