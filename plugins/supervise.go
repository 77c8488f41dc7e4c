package plugins

import (
	"time"

	"github.com/sitorgate/sitorgate/internal/pause"
)

var restartBackoff = pause.Backoff{First: 100 * time.Millisecond, Longest: time.Minute}

const (
	// steadyAfter is how long a child must live for its next restart to be prompt.
	steadyAfter = time.Minute
	pingEvery   = 5 * time.Second
)

func (p *Plugin) install(next *child, config Config) {
	p.mutex.Lock()
	old, begun := p.current, p.begun
	p.current, p.config, p.failing = next, config, false
	close(p.changed)
	p.changed = make(chan struct{})
	p.mutex.Unlock()

	old.timers.stop()
	// An idle child's stop hook comes before the next one's start, which may read what it saves.
	const moment = 100 * time.Millisecond
	idle, retired := make(chan struct{}), make(chan struct{})
	go func() {
		old.calls.Wait()
		close(idle)
	}()
	p.running.Go(func() { p.retire(old, idle, retired) })
	select {
	case <-idle:
		<-retired
	case <-time.After(moment):
	}
	if begun {
		p.report("start", next.begin(p.lifetime))
	}
}

// retire stops a replaced child once its links are over.
func (p *Plugin) retire(c *child, idle <-chan struct{}, retired chan<- struct{}) {
	if p.watch(c, idle) && !c.process.gone() {
		p.report("stop", c.end(p.lifetime))
	}
	close(retired)
	c.stop()
	<-idle
}

func (p *Plugin) report(hook string, err error) {
	if err != nil && p.lifetime.Err() == nil {
		p.log.Error("hook failed", "hook", hook, "error", err)
	}
}

// watch checks a child's health until it dies or until is closed. It returns false if the plugin is stopping.
func (p *Plugin) watch(c *child, until <-chan struct{}) bool {
	ping := time.NewTicker(pingEvery)
	defer ping.Stop()
	for {
		select {
		case <-ping.C:
			c.killIfFrozen()
		case <-c.process.exited:
			return true
		case <-until:
			return true
		case <-p.lifetime.Done():
			return false
		}
	}
}

func (p *Plugin) supervise() {
	for failures := 1; ; {
		c, changed := p.child()
		if !p.watch(c, changed) {
			c.stop()
			c.calls.Wait()
			return
		}
		if time.Since(c.started) > steadyAfter {
			failures = 1
		}
		if now, _ := p.child(); now != c {
			continue
		}
		for cause := c.process.failure(); cause != nil && p.lifetime.Err() == nil; failures++ {
			wait := restartBackoff.After(failures)
			if c.attached() {
				wait = min(wait, time.Second)
			}
			p.mutex.Lock()
			p.failing = wait > time.Second || c.attached()
			p.mutex.Unlock()
			p.log.Error("extension is down", "error", cause, "restart_in", wait)
			select {
			case <-time.After(wait):
				p.awaitPlugin(changed)
				cause = p.restart(c)
			case <-changed:
				cause = nil
			case <-p.lifetime.Done():
			}
		}
	}
}

func (p *Plugin) restart(dead *child) error {
	p.replacing.Lock()
	defer p.replacing.Unlock()
	if now, _ := p.child(); now != dead {
		return nil
	}
	config := p.currentConfig()
	next, err := p.startChild(p.lifetime, config)
	if err == nil {
		p.log.Info("extension restarted")
		p.install(next, config)
	}
	return err
}
