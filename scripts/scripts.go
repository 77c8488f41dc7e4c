// Package scripts runs Lua scripts as extensions of a station. Each runs in a child
// process of its own, since gopher-lua cannot be bounded inside one.
package scripts

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/sitorgate/sitorgate/plugins"
	"github.com/sitorgate/sitorgate/scripts/internal/host"
	"github.com/sitorgate/sitorgate/scripts/internal/supply"
)

// HostArgument is the argument with which the running program is started again as
// a Lua host. A program that runs scripts must then call ServeHost.
const HostArgument = "lua-host"

// BundledPrefix starts the path of a script that is built in, as in "bundled:navtex-mail".
const BundledPrefix = "bundled:"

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

// A Script implements station.Extension and every hook. It is reloaded when its file, or one of its modules, is saved.
type Script struct {
	*plugins.Plugin
	self         string // this program
	config       Config
	source       string
	supply       *supply.Server
	modules      *supply.Version // of what is running
	log          *slog.Logger
	stopWatching func()
}

// New reads a script.
func New(config Config) (*Script, error) {
	source, err := Source(config.Path)
	if err != nil {
		return nil, err
	}
	s := &Script{config: config, source: source, supply: supply.NewServer()}
	if s.self, err = os.Executable(); err != nil {
		return nil, err
	}
	s.modules = s.supply.NewVersion(moduleFolder(config.Path))
	s.Plugin = s.plugin(config, source, s.modules)
	return s, nil
}

// plugin returns a host for one version of the script.
func (s *Script) plugin(config Config, source string, modules *supply.Version) *plugins.Plugin {
	program, _ := json.Marshal(host.Program{ // it holds only text and numbers
		File: filepath.Base(config.Path), Source: source, Memory: uint64(config.MemoryMiB) << 20, Supply: s.supply.Address(modules),
		Grants: host.Grants{Files: config.Files, HTTP: config.HTTP, Commands: config.Commands},
	})
	return plugins.New(plugins.Config{
		Name: cmp.Or(config.Name, filepath.Base(config.Path)), Command: []string{s.self, HostArgument}, Dir: config.Dir,
		Settings: config.Settings, Timeout: config.Timeout, Program: program,
	})
}
