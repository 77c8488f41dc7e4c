// Package testkit holds what the tests of several packages share.
package testkit

import (
	"bytes"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// Root returns the project's folder.
func Root() string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(here), "..", "..")
}

// Shared returns a path in the folder of other people's recordings and tools, which
// lies beside the project. It skips the test if that is absent.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("needs ../shared/%s, which is not part of the project", name)
	}
	return path
}

// Need skips the test unless a program is installed. In CI a skip fails the run.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("needs %s: `make test` installs it", program)
		}
	}
}

// Python is Debian's, which sees the python3-* packages.
const Python = "/usr/bin/python3"

// Output runs another program and returns what it printed.
func Output(t testing.TB, program string, arguments ...string) string {
	t.Helper()
	Need(t, program)
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), program, arguments...)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s%s", program, arguments, err, output, &complaints)
	}
	return string(output)
}

// Serve runs another program until the test ends, and waits for it to listen on address.
func Serve(t testing.TB, address, program string, arguments ...string) *exec.Cmd {
	t.Helper()
	// Debian keeps servers off a user's path.
	if _, err := exec.LookPath(program); err != nil && !filepath.IsAbs(program) {
		program = filepath.Join("/usr/sbin", program)
	}
	Need(t, program)
	command := exec.CommandContext(t.Context(), program, arguments...)
	Must(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() })
	AwaitListener(t, address)
	return command
}

// AwaitListener waits until a TCP address takes connections.
func AwaitListener(t testing.TB, address string) {
	t.Helper()
	Eventually(t, "a listener on "+address, func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && conn.Close() == nil
	})
}

// FreeAddress returns a loopback address that nothing listens on. Its port is below those
// that the system gives to clients, and is not given out again, so it stays free.
func FreeAddress(t testing.TB) string {
	t.Helper()
	const first, count = 10_000, 22_000
	for range count {
		address := fmt.Sprint("127.0.0.1:", first+(int64(os.Getpid())*997+portsGiven.Add(1))%count)
		if listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", address); err == nil && listener.Close() == nil {
			return address
		}
	}
	t.Fatal("no port is free")
	return ""
}

var portsGiven atomic.Int64

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits for a condition, far longer than a slow machine needs.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Contains fails the test unless text holds every part.
func Contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("missing %q in:\n%s", part, text)
		}
	}
}

// Equal fails the test unless got is want.
func Equal[T comparable](t testing.TB, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

// Write makes a file, and any folders above it, and returns its path.
func Write(t testing.TB, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	Must(t, os.MkdirAll(filepath.Dir(path), 0o750))
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// Read returns a file's content.
func Read(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	Must(t, err)
	return string(content)
}

// Check runs a property test from a fixed seed, unless -rapid.seed gives another.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	seedOnce.Do(func() {
		if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
			Must(t, seed.Set("625"))
		}
	})
	rapid.Check(t, property)
}

var seedOnce sync.Once

// A Buffer may be written and read by several goroutines.
type Buffer struct {
	mutex  sync.Mutex
	buffer bytes.Buffer
}

func (b *Buffer) Write(data []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.buffer.Write(data)
}

func (b *Buffer) String() string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.buffer.String()
}

// Await waits until the buffer holds text.
func (b *Buffer) Await(t testing.TB, text string) {
	t.Helper()
	defer func() {
		if t.Failed() {
			t.Logf("so far:\n%s", b)
		}
	}()
	Eventually(t, text, func() bool { return strings.Contains(b.String(), text) })
}

// Logger returns a log that writes to the buffer.
func (b *Buffer) Logger() *slog.Logger { return slog.New(slog.NewTextHandler(b, nil)) }
