package config

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/plugins"
	"github.com/sitorgate/sitorgate/scripts"
)

type extensionTable struct {
	Path     string   `toml:"path"`
	Name     string   `toml:"name"`
	Settings freeForm `toml:"settings"`
	Timeout  string   `toml:"timeout"`
}

type scriptTable struct {
	extensionTable
	MemoryMiB int    `toml:"memory_mib"`
	Files     string `toml:"files"`
	HTTP      texts  `toml:"http"`
	Commands  texts  `toml:"commands"`
}

type pluginTable struct {
	extensionTable
	Args   texts  `toml:"args"`
	Env    texts  `toml:"env"`
	SHA256 string `toml:"sha256"`
	Attach string `toml:"attach"`
}

// extensions returns scripts and plugins together, in the order that the file has them.
func (d *document) extensions() (extensions []station.Extension) {
	keys := map[int]string{}
	build := map[string]func() (station.Extension, error){}
	for i, table := range d.Scripts {
		key := fmt.Sprintf("script.%d", i)
		keys[d.position(key, len(keys))], build[key] = key, func() (station.Extension, error) { return d.script(key, table) }
	}
	for i, table := range d.Plugins {
		key := fmt.Sprintf("plugin.%d", i)
		keys[d.position(key, len(keys))], build[key] = key, func() (station.Extension, error) { return d.plugin(key, table) }
	}
	for _, position := range slices.Sorted(maps.Keys(keys)) {
		key := keys[position]
		extension, err := build[key]()
		if d.fail(key+".path", err); err != nil {
			continue
		}
		if slices.ContainsFunc(extensions, func(other station.Extension) bool { return other.Name() == extension.Name() }) {
			d.fail(key+".name", fmt.Errorf(`two scripts or plugins are called %q: add name = "..." to one of them`, extension.Name()))
		}
		extensions = append(extensions, extension)
	}
	return extensions
}

// position orders tables by their line, and those on one line by their count.
func (d *document) position(key string, count int) int {
	return d.lines[key+".path"]*maxFileBytes + count
}

var errNoPath = errors.New(`each [[script]] and [[plugin]] needs its file: add path = "..."`)

func (d *document) script(key string, table scriptTable) (station.Extension, error) {
	if table.Path == "" {
		return nil, errNoPath
	}
	config := scripts.Config{
		Path: table.Path, Name: table.Name, Dir: d.absolute("."), Settings: d.settings(key, table.Settings),
		Timeout:   parsed(d, key+".timeout", table.Timeout, Duration),
		MemoryMiB: checked(d, key+".memory_mib", table.MemoryMiB, checkMemory),
		HTTP:      table.HTTP, Commands: table.Commands,
	}
	if !strings.HasPrefix(table.Path, scripts.BundledPrefix) {
		config.Path = d.resolve(table.Path)
	}
	if table.Files != "" {
		config.Files = d.absolute(table.Files)
	}
	for _, text := range table.HTTP {
		if start, err := url.Parse(text); err != nil || start.Host == "" || start.Scheme != "http" && start.Scheme != "https" {
			d.fail(key+".http", fmt.Errorf(`%q is not the start of a URL, such as "https://example.org/api"`, text))
		}
	}
	return scripts.New(config)
}

func checkMemory(mebibytes int) error {
	const least, most = 16, 4096
	if mebibytes < least || mebibytes > most {
		return fmt.Errorf("memory_mib must be from %d to %d", least, most)
	}
	return nil
}

func (d *document) plugin(key string, table pluginTable) (station.Extension, error) {
	if table.Path == "" {
		return nil, errNoPath
	}
	program, err := exec.LookPath(d.absolute(table.Path))
	attach := ""
	if table.Attach != "" {
		attach = d.absolute(table.Attach)
	} else if err != nil {
		return nil, fmt.Errorf("cannot run %s (%w): %s", d.resolve(table.Path), errors.Unwrap(err), pluginPathAdvice(d.absolute(table.Path), table.Path))
	}
	if slices.ContainsFunc(table.Env, func(entry string) bool { return !strings.Contains(entry, "=") }) {
		d.fail(key+".env", errors.New(`write each entry of env as "NAME=value"`))
	}
	return plugins.New(plugins.Config{
		Name: cmp.Or(table.Name, filepath.Base(table.Path)), Command: append([]string{program}, table.Args...), Dir: d.absolute("."),
		Env: table.Env, SHA256: table.SHA256, Attach: attach, Settings: d.settings(key, table.Settings),
		Timeout: parsed(d, key+".timeout", table.Timeout, Duration),
	}), nil
}

// absolute is resolve for a child, which starts in another folder.
func (d *document) absolute(path string) string {
	absolute, _ := filepath.Abs(d.resolve(path))
	return cmp.Or(absolute, d.resolve(path))
}

func (d *document) settings(key string, settings freeForm) json.RawMessage {
	if len(settings) == 0 {
		return nil
	}
	encoded, err := json.Marshal(settings)
	d.fail(key+".settings", err)
	return encoded
}

func pluginPathAdvice(path, written string) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Sprintf("name the program in that folder, such as %q", filepath.Join(written, filepath.Base(written)))
	}
	if filepath.Ext(path) == ".go" {
		return "that is source code, so run `go build` and name the program that it makes"
	}
	return "build it first, make it executable, or correct the path, which starts at the config file's folder"
}
