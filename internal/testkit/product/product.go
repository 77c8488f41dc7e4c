// Package product runs the built sitorgate binary in tests.
package product

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// Binary is the program under test, once Main has built it.
var Binary string

// Main is a package's TestMain.
func Main(m *testing.M) {
	tags := map[bool]string{true: "portaudio"}[audio.HasCards]
	folder, err := os.MkdirTemp("", "sitorgate-test")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	Binary = filepath.Join(folder, "sitorgate")
	build := exec.CommandContext(context.Background(), "go", "build", "-tags", tags, "-o", Binary, "./cmd/sitorgate")
	if Racing() {
		build.Args = slices.Insert(build.Args, 2, "-race")
	}
	build.Dir = testkit.Root()
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	m.Run()
}

// Racing reports whether the race detector is on.
func Racing() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// A Process is one run of the binary.
type Process struct {
	*exec.Cmd
	Out, Err testkit.Buffer
	t        testing.TB
	done     chan struct{}
}

// Limit is how long a process may run. Only a test that is not parallel may change it.
var Limit = 4 * time.Minute

// Start starts the binary in a folder. It is killed when the test ends, or at the Limit.
func Start(t testing.TB, folder string, input io.Reader, arguments ...string) *Process {
	t.Helper()
	return StartFor(t, Limit, folder, input, arguments...)
}

// StartFor is Start with another limit.
func StartFor(t testing.TB, limit time.Duration, folder string, input io.Reader, arguments ...string) *Process {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	p := &Process{Cmd: exec.CommandContext(ctx, Binary, arguments...), t: t, done: make(chan struct{})}
	p.Dir, p.Stdin, p.Stdout, p.Stderr, p.WaitDelay = folder, input, &p.Out, &p.Err, time.Second
	testkit.Must(t, p.Start())
	go func() {
		defer cancel()
		defer close(p.done)
		_ = p.Wait()
	}()
	t.Cleanup(func() {
		if <-p.done; strings.Contains(p.Err.String(), "DATA RACE") {
			t.Error("the race detector spoke")
		}
		if t.Failed() {
			t.Logf("sitorgate %s said:\n%s", strings.Join(arguments, " "), &p.Err)
		}
	})
	return p
}

// Status waits for the process to end, and returns its exit status.
func (p *Process) Status() int {
	<-p.done
	return p.ProcessState.ExitCode()
}

// Succeeds waits for the process to end well, and returns its standard output.
func (p *Process) Succeeds() string {
	p.t.Helper()
	if status := p.Status(); status != 0 {
		p.t.Fatalf("%v: exit status %d", p.Args[1:], status)
	}
	return p.Out.String()
}

// Fails waits for the process to end badly, and checks what it said.
func (p *Process) Fails(parts ...string) {
	p.t.Helper()
	if p.Status() == 0 {
		p.t.Errorf("%v succeeded", p.Args[1:])
	}
	testkit.Contains(p.t, p.Err.String(), parts...)
}

// Run runs the binary with text on its standard input, and returns its standard output.
func Run(t testing.TB, folder, input string, arguments ...string) string {
	t.Helper()
	return Start(t, folder, strings.NewReader(input), arguments...).Succeeds()
}

// Air starts a simulated channel that runs as fast as it can, and returns the flags that join it.
func Air(t testing.TB, options ...string) []string {
	t.Helper()
	address := testkit.FreeAddress(t)
	air := Start(t, "", nil, append([]string{"air", "--listen", address, "--rate", "8000", "--speed", "0", "--seed", "1"}, options...)...)
	air.Err.Await(t, "Stations join")
	return []string{"--audio", "pcm:" + address, "--rate", "8000"}
}

// OnAir starts a command, given as one line, with more flags and with text on its standard input.
func OnAir(t testing.TB, flags []string, line, input string) *Process {
	t.Helper()
	return Start(t, "", strings.NewReader(input), append(strings.Fields(line), flags...)...)
}

// Station runs a station on the air, with more lines of config, and waits until it listens.
func Station(t testing.TB, folder string, air []string, config string) *Process {
	t.Helper()
	testkit.Write(t, folder, "station.toml", "[station]\nid = ['002320204', '1234']\nanswerback = '1234 TEST G'\n"+
		"[[radio]]\nname = 'hf'\nrate = 8000\naudio = '"+air[1]+"'\n"+config)
	run := Start(t, folder, nil, "run")
	run.Err.Await(t, "listening")
	return run
}

// Maildir returns the mail of a station that has no relay.
func Maildir(t testing.TB, folder string) []testkit.Mail {
	return testkit.ReadMails(t, filepath.Join(folder, "data", "Maildir", "new", "*"))
}
