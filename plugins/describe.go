package plugins

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// describe logs what a plugin offers, so that its author can see a hook that was left out, or a program that was not built again.
func (p *Plugin) describe(c *child, config Config) {
	if config.Program != nil || config.Attach != "" {
		return
	}
	var hooks []string
	for _, hook := range c.offers.GetHooks() {
		hooks = append(hooks, strings.ToLower(strings.TrimPrefix(hook.String(), "HOOK_")))
	}
	slices.Sort(hooks)
	p.log.Info("the plugin has loaded", "hooks", strings.Join(hooks, ","), "bridges", strings.Join(c.offers.GetSchemes(), ","))
	if source := newerSource(config.Command[0]); source != "" {
		p.log.Warn("the plugin's program is older than its source: build it again, and reload", "source", source)
	}
}

// newerSource returns a Go file beside a program that has changed since the program was built, or "".
func newerSource(program string) string {
	built, err := os.Stat(program)
	if err != nil {
		return ""
	}
	entries, _ := os.ReadDir(filepath.Dir(program)) // a folder that cannot be listed shows no source
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), ".go") || strings.HasSuffix(entry.Name(), "_test.go") {
			continue
		}
		if info, err := entry.Info(); err == nil && info.ModTime().After(built.ModTime()) {
			return entry.Name()
		}
	}
	return ""
}
