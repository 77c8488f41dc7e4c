package plugins

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// passedOn is what a child gets of the station's environment, which may hold passwords.
var passedOn = []string{"PATH", "LANG", "LC_ALL", "TZ", "TMPDIR", "SSL_CERT_FILE", "SSL_CERT_DIR", "SYSTEMROOT", "TEMP"}

// A process is go-plugin's runner.Runner. The library's own would give the child
// the station's standard input, and leave it running if the station were killed.
type process struct {
	config         Config
	command        *exec.Cmd
	socketFolder   string
	lifeline       io.Closer // the child's standard input
	stdout, stderr io.ReadCloser
	exited         chan struct{}
	exitErr        error
	ending         sync.Once
	mark           string // in the environment of the child, and so of all that it starts
	reaping        sync.WaitGroup
	killedFor      atomic.Pointer[error]
}

func newProcess(config Config) *process { return &process{config: config, exited: make(chan struct{})} }

func (p *process) prepare(handshake []string, socketFolder string) {
	p.socketFolder = socketFolder
	p.command = exec.Command(p.config.Command[0], p.config.Command[1:]...)
	p.command.Dir = p.config.Dir
	for _, name := range passedOn {
		if value, ok := os.LookupEnv(name); ok {
			p.command.Env = append(p.command.Env, name+"="+value)
		}
	}
	p.mark = "SITORGATE_RUN=" + rand.Text()
	p.command.Env = slices.Concat(p.command.Env, p.config.Env, handshake, []string{p.mark})
	tieToParent(p.command)
}

func (p *process) Start(context.Context) (err error) {
	if p.lifeline, err = p.command.StdinPipe(); err != nil {
		return err
	}
	// Pipes of our own stay readable after Wait, so a dying child's last words are kept.
	for _, stream := range []struct {
		ours   *io.ReadCloser
		theirs *io.Writer
	}{{&p.stdout, &p.command.Stdout}, {&p.stderr, &p.command.Stderr}} {
		reader, writer, err := os.Pipe()
		if err != nil {
			return err
		}
		defer writer.Close()
		*stream.ours, *stream.theirs = reader, writer
	}
	started := make(chan error)
	go func() {
		// Linux kills the child when the thread that started it ends, so keep that thread.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := p.command.Start()
		if err != nil {
			started <- err
			return
		}
		p.startReaper()
		started <- nil
		err = p.command.Wait()
		killGroup(p.command.Process)
		p.end(err)
	}()
	return <-started
}

func (p *process) end(cause error) {
	p.ending.Do(func() {
		p.exitErr = cause
		close(p.exited)
	})
}

// startReaper sees to it that nothing the child starts outlives the child or the station.
// On a system with no shell, the plugin runs without.
func (p *process) startReaper() {
	const patience = time.Second
	reaper := reaperFor(p.command.Process, p.mark, p.socketFolder)
	if reaper == nil {
		return
	}
	input, err := reaper.StdinPipe()
	if err != nil || reaper.Start() != nil {
		return
	}
	p.reaping.Go(func() {
		<-p.exited
		_ = input.Close()
		defer time.AfterFunc(patience, func() { killGroup(reaper.Process) }).Stop()
		_ = reaper.Wait()
	})
}

func (p *process) begun() bool { return p.command != nil && p.command.Process != nil }

func (p *process) gone() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) exitsWithin(wait time.Duration) bool {
	select {
	case <-p.exited:
	case <-time.After(wait):
	}
	return p.gone()
}

func (p *process) kill(reason error) {
	if p.begun() && !p.gone() {
		p.killedFor.CompareAndSwap(nil, &reason)
		killGroup(p.command.Process)
	}
}

// failure says why a process that is gone went.
func (p *process) failure() error {
	if reason := p.killedFor.Load(); reason != nil && *reason != nil {
		return *reason
	}
	if p.exitErr == nil {
		return errors.New("its process exited")
	}
	return fmt.Errorf("its process ended: %w", p.exitErr)
}

// explainStart shortens go-plugin's essay on a failed handshake.
func (p *process) explainStart(err error) error {
	if !p.begun() {
		return err
	}
	firstLine, _, _ := strings.Cut(err.Error(), "\n")
	return fmt.Errorf("the program did not shake hands as a Sitorgate plugin (%s): it must not exit, or print to its standard output, "+
		"before it serves its hooks; what it printed to its standard error is in the log", strings.TrimRight(firstLine, ": "))
}

func (p *process) release() {
	if p.gone() {
		p.reaping.Wait()
	}
	for _, pipe := range []io.Closer{p.lifeline, p.stdout, p.stderr} {
		if pipe != nil {
			_ = pipe.Close()
		}
	}
	if p.socketFolder != "" {
		_ = os.RemoveAll(p.socketFolder)
	}
}

func (p *process) Wait(context.Context) error {
	<-p.exited
	return p.exitErr
}

func (p *process) Kill(context.Context) error {
	p.kill(nil)
	return nil
}

func (p *process) ID() string {
	if !p.begun() {
		return ""
	}
	return strconv.Itoa(p.command.Process.Pid)
}

func (p *process) Name() string                  { return p.config.Name }
func (p *process) Stdout() io.ReadCloser         { return p.stdout }
func (p *process) Stderr() io.ReadCloser         { return p.stderr }
func (*process) Diagnose(context.Context) string { return "" }

func (*process) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (*process) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
