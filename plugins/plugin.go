// Package plugins runs extensions as child processes, through hashicorp/go-plugin.
// A child that crashes, hangs or is stopped costs only the answers it owed.
package plugins

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/station"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// DefaultTimeout is how long a hook may take unless Config says otherwise.
const DefaultTimeout = 5 * time.Second

const (
	firstRestart   = 100 * time.Millisecond
	longestRestart = time.Minute
	// steadyAfter is how long a child must live for its next restart to be prompt.
	steadyAfter = time.Minute
	pingEvery   = 5 * time.Second
)

// Config describes a plugin.
type Config struct {
	Name    string
	Command []string // the program and its arguments
	Dir     string   // its working directory
	// Env holds NAME=value. The plugin gets these and, of the station's own
	// environment, only what it takes to run.
	Env     []string
	Timeout time.Duration
	Program []byte // for the Lua host
}

// A Plugin supervises one child. It implements station.Extension and every hook.
type Plugin struct {
	station *station.Station
	log     *slog.Logger
	stop    context.CancelFunc
	running sync.WaitGroup

	mutex   sync.Mutex
	config  Config
	current *child
	changed chan struct{} // closed when current is replaced
}

// New returns a plugin that is not yet started.
func New(config Config) *Plugin {
	config.Timeout = cmp.Or(config.Timeout, DefaultTimeout)
	return &Plugin{config: config, changed: make(chan struct{})}
}

// Name returns the plugin's name.
func (p *Plugin) Name() string { return p.currentConfig().Name }

// Start starts the child, and keeps it running until Stop.
func (p *Plugin) Start(ctx context.Context, s *station.Station) error {
	p.station, p.log = s, s.Log().With("extension", p.Name())
	first, err := p.startChild(ctx, p.currentConfig())
	if err != nil {
		return err
	}
	p.install(first)
	ctx, p.stop = context.WithCancel(context.WithoutCancel(ctx))
	p.running.Go(func() { p.supervise(ctx) })
	return nil
}

// Stop ends the child.
func (p *Plugin) Stop() {
	p.stop()
	p.running.Wait()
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

func (p *Plugin) install(c *child) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.current = c
	close(p.changed)
	p.changed = make(chan struct{})
}

func (p *Plugin) supervise(ctx context.Context) {
	ping := time.NewTicker(pingEvery)
	defer ping.Stop()
	pause := firstRestart
	for {
		c, _ := p.child()
		select {
		case <-ctx.Done():
			c.stop()
			return
		case <-ping.C:
			c.killIfFrozen()
			continue
		case <-c.process.exited:
		}
		c.stop()
		if time.Since(c.started) > steadyAfter {
			pause = firstRestart
		}
		for cause := c.process.failure(); cause != nil && ctx.Err() == nil; pause = min(2*pause, longestRestart) {
			p.log.Error("extension is down", "error", cause, "restart_in", pause)
			cause = p.restartAfter(ctx, pause)
		}
	}
}

func (p *Plugin) restartAfter(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
	}
	c, err := p.startChild(ctx, p.currentConfig())
	if err == nil {
		p.install(c)
		p.log.Info("extension restarted")
	}
	return err
}

// call runs one hook within the time limit, if the child has it. It waits for a
// restart that is under way.
func (p *Plugin) call(ctx context.Context, hook pluginv1.Hook, invoke func(context.Context, *child) error) error {
	timeout := p.currentConfig().Timeout
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	c, changed := p.child()
	for c.has(hook) && c.process.gone() {
		select {
		case <-changed:
			c, changed = p.child()
		case <-ctx.Done():
			return errors.New("it is not running")
		}
	}
	if !c.has(hook) {
		return nil
	}
	err := c.explain(invoke(ctx, c))
	if errors.Is(err, context.DeadlineExceeded) {
		c.killIfFrozen()
		return fmt.Errorf("it gave no answer within %v", timeout)
	}
	return err
}
