package ptt

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"
)

// What a keyer tells its guard.
const (
	sayKeyed     = 'K' // repeated for as long as it is
	sayReleased  = 'R'
	sayDismissed = 'Q'
)

// frozenAfter is how long a keyed station may be silent before its guard acts.
const frozenAfter = 3 * time.Second

// A guard is a second process. No code of ours runs after a kill -9 or a panic in
// another goroutine, and rigctld stays keyed when its client goes.
type guard struct {
	process *exec.Cmd
	pipe    *os.File
	keyed   bool
}

func startGuard(spec Spec, command []string) (*guard, error) {
	if len(command) == 0 || spec.Kind == VOX {
		return &guard{}, nil
	}
	theirs, ours, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	g := &guard{process: exec.Command(command[0], append(command[1:len(command):len(command)], spec.String())...), pipe: ours}
	g.process.Stdin, g.process.Stderr = theirs, os.Stderr
	detach(g.process)
	if err := g.process.Start(); err != nil {
		_ = ours.Close()
		return nil, fmt.Errorf("cannot start the PTT guard, the process that unkeys the transmitter if Sitorgate crashes: %w", err)
	}
	return g, nil
}

func (g *guard) report(keyed bool) {
	if keyed {
		g.say(sayKeyed)
	} else if g.keyed {
		g.say(sayReleased)
	}
	g.keyed = keyed
}

func (g *guard) say(word byte) {
	if g.pipe != nil {
		_ = g.pipe.SetWriteDeadline(time.Now().Add(time.Millisecond))
		_, _ = g.pipe.Write([]byte{word}) // a guard that is gone cannot be helped
	}
}

// dismiss lets the guard go. Unless the transmitter is known to be released, it tries too.
func (g *guard) dismiss(released bool) {
	if g.pipe == nil {
		return
	}
	if released {
		g.say(sayDismissed)
	}
	_ = g.pipe.Close()
	go func() { _ = g.process.Wait() }()
}

// Guard is the whole life of a guard process. It unkeys the transmitter if the
// keyer at the other end of reports dies, or freezes while keyed.
func Guard(reports io.Reader, specText string) error {
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	spec, err := ParseSpec(specText)
	if err != nil {
		return err
	}
	station, words := os.Getppid(), make(chan byte)
	go func() {
		defer close(words)
		for word := make([]byte, 1); ; words <- word[0] {
			if _, err := io.ReadFull(reports, word); err != nil {
				return
			}
		}
	}()
	var frozen <-chan time.Time
	for {
		select {
		case <-frozen:
			if spec.Kind == GPIO && os.Getppid() == station {
				kill(station) // only one process can hold a pin
			}
			_ = release(spec) // the station may yet wake, or die
		case word, alive := <-words:
			switch frozen = nil; {
			case !alive:
				return release(spec)
			case word == sayDismissed:
				return nil
			case word == sayKeyed:
				frozen = time.After(frozenAfter)
			}
		}
	}
}

func kill(pid int) {
	if process, err := os.FindProcess(pid); err == nil {
		_ = process.Kill()
	}
}

func release(spec Spec) error {
	const attempts = 5
	l, err := spec.open()
	for i := 1; err != nil && i < attempts; i++ {
		time.Sleep(retryEvery)
		l, err = spec.open()
	}
	if err != nil {
		return fmt.Errorf("the transmitter may still be keyed: %w", err)
	}
	return l.Close()
}
