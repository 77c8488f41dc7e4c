// Package plugins runs extensions as child processes, through hashicorp/go-plugin.
// A child that crashes, hangs or is stopped costs only the answers it owed.
package plugins

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// defaultTimeout is how long a hook may take unless Config says otherwise.
const defaultTimeout = 5 * time.Second

// Config describes a plugin.
type Config struct {
	Name    string
	Command []string // the program and its arguments
	Dir     string   // its working directory
	// Env holds NAME=value. The plugin gets these and, of the station's own
	// environment, only what it takes to run.
	Env []string
	// SHA256, if set, must be the hash of the program each time that it is started.
	SHA256   string
	Settings json.RawMessage // an object
	Timeout  time.Duration
	Program  []byte // for the Lua host
	// Attach, if set, is a file in which a plugin that is already running has left its handshake
	// line. Command is then not started, and the plugin is neither timed nor killed.
	Attach string
}

// A Plugin supervises one child. It implements station.Extension and every hook.
type Plugin struct {
	station   *station.Station
	log       *slog.Logger
	lifetime  context.Context
	stop      context.CancelFunc
	running   sync.WaitGroup
	schemes   []string
	allowance allowance
	// replacing is held while a child is started to follow another.
	replacing sync.Mutex

	mutex   sync.Mutex
	config  Config
	current *child
	changed chan struct{} // closed when current is replaced
	failing bool          // restarts are not helping, so no hook waits for the next
	begun   bool          // the station has started, and not yet stopped
}

// New returns a plugin that is not yet started.
func New(config Config) *Plugin {
	config.Timeout = cmp.Or(config.Timeout, defaultTimeout)
	if config.Attach != "" {
		config.Timeout = attachedTimeout
	}
	return &Plugin{config: config, changed: make(chan struct{})}
}

// Name returns the plugin's name.
func (p *Plugin) Name() string { return p.currentConfig().Name }

// Start starts the child, and keeps it running until Stop.
func (p *Plugin) Start(ctx context.Context, s *station.Station) error {
	p.station, p.log = s, s.Log().With("extension", p.Name())
	p.lifetime, p.stop = context.WithCancel(context.WithoutCancel(ctx))
	first, err := p.startChild(ctx, p.currentConfig())
	if err != nil {
		p.stop()
		return err
	}
	p.mutex.Lock()
	p.current, p.schemes = first, first.offers.GetSchemes()
	p.mutex.Unlock()
	p.describe(first, p.currentConfig())
	p.running.Go(p.supervise)
	for _, scheme := range p.schemes {
		if err := s.AddBridge(scheme, bridge{p}); err != nil {
			p.Stop()
			return err
		}
	}
	return nil
}

// Health says whether the child is running.
func (p *Plugin) Health() []core.Health {
	config := p.currentConfig()
	c, _ := p.child()
	health := core.Health{Kind: map[bool]string{true: "script", false: "plugin"}[config.Program != nil], Name: config.Name, Detail: "not running: see the log"}
	if c != nil && !c.process.gone() {
		health.OK, health.Detail = true, "running since "+c.started.UTC().Format("2 Jan 15:04 UTC")
	}
	return []core.Health{health}
}

// Stop ends the child.
func (p *Plugin) Stop() {
	p.stop()
	p.running.Wait()
}

// Replace starts a child with another Program. If that loads, it gets every later
// call, while the old one finishes those it has. If not, nothing changes.
func (p *Plugin) Replace(program []byte) error {
	config := p.currentConfig()
	config.Program = program
	return p.replace(config)
}

// Reload is Replace with the whole config of another Plugin. It also takes up a program that has been rebuilt.
func (p *Plugin) Reload(fresh station.Extension) error {
	other, isPlugin := fresh.(*Plugin)
	if !isPlugin {
		return errors.New("the config no longer lists it as a plugin: restart the station to apply that change")
	}
	config := other.currentConfig()
	switch current := p.currentConfig(); {
	case config.Attach == "" || config.Attach != current.Attach:
		return p.replace(config)
	case reflect.DeepEqual(config, current):
		return nil
	}
	return errors.New("an attached plugin is loaded only once, so changes to it need a restart of the station")
}

// Check starts the child and stops it again. No hook runs.
func (p *Plugin) Check(ctx context.Context, s *station.Station) (string, error) {
	// Loading an attached plugin would take it away from a station that is running.
	if file := p.currentConfig().Attach; file != "" {
		_, err := findAttached(ctx, file)
		return "it is listening", err
	}
	err := p.Start(ctx, s)
	if err == nil {
		p.Stop()
	}
	return "it loads", err
}

func (p *Plugin) replace(config Config) error {
	p.replacing.Lock()
	defer p.replacing.Unlock()
	next, err := p.startChild(p.lifetime, config)
	if err != nil {
		return err
	}
	if !slices.Equal(next.offers.GetSchemes(), p.schemes) {
		next.stop()
		return errors.New("the script or plugin now offers different bridges: restart the station to apply that change")
	}
	p.describe(next, config)
	p.install(next, config)
	return nil
}

func (p *Plugin) currentConfig() Config {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.config
}

func (p *Plugin) child() (*child, <-chan struct{}) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.current, p.changed
}

var errNotRunning = errors.New("the script or plugin is not running")

// acquire returns the child for one hook, or nil if it has no such hook. It waits
// for a restart that is under way. Call calls.Done afterwards.
func (p *Plugin) acquire(ctx context.Context, hook pluginv1.Hook) (*child, error) {
	patience := time.NewTimer(p.currentConfig().Timeout)
	defer patience.Stop()
	for {
		p.mutex.Lock()
		c, changed, failing := p.current, p.changed, p.failing
		usable := c.has(hook) && !c.process.gone()
		if usable {
			c.calls.Add(1)
		}
		p.mutex.Unlock()
		switch {
		case usable:
			return c, nil
		case !c.has(hook):
			return nil, nil
		case failing:
			return nil, errNotRunning
		}
		select {
		case <-changed:
		case <-patience.C:
			return nil, errNotRunning
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// call runs one hook within the time limit, if the child has it.
func (p *Plugin) call(ctx context.Context, hook pluginv1.Hook, invoke func(context.Context, *child) error) error {
	c, err := p.acquire(ctx, hook)
	if c == nil {
		return err
	}
	defer c.calls.Done()
	return c.call(ctx, p.currentConfig().Timeout, invoke)
}

// hold counts one more call of a child, unless it has been replaced or is stopping. Call calls.Done afterwards.
func (p *Plugin) hold(c *child) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	held := p.current == c && p.lifetime.Err() == nil
	if held {
		c.calls.Add(1)
	}
	return held
}
