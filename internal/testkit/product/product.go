// Package product runs the built sitorgate binary in tests.
package product

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// Binary is the program under test, once Main has built it.
var Binary string

// Main is a package's TestMain. Tags are the build tags that the tests were built with.
func Main(m *testing.M, tags string) {
	folder, err := os.MkdirTemp("", "sitorgate-test")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	Binary = filepath.Join(folder, "sitorgate")
	build := exec.CommandContext(context.Background(), "go", "build", "-tags", tags, "-o", Binary, "./cmd/sitorgate")
	build.Dir = testkit.Root()
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	m.Run()
}

// A Process is one run of the binary.
type Process struct {
	*exec.Cmd
	Out, Err testkit.Buffer
	t        testing.TB
	done     chan struct{}
}

// Start starts the binary in a folder. It is killed when the test ends, or if it runs for minutes.
func Start(t testing.TB, folder string, input io.Reader, arguments ...string) *Process {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	p := &Process{Cmd: exec.CommandContext(ctx, Binary, arguments...), t: t, done: make(chan struct{})}
	p.Dir, p.Stdin, p.Stdout, p.Stderr, p.WaitDelay = folder, input, &p.Out, &p.Err, time.Second
	testkit.Must(t, p.Start())
	go func() {
		defer cancel()
		defer close(p.done)
		_ = p.Wait()
	}()
	t.Cleanup(func() {
		if <-p.done; t.Failed() {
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
