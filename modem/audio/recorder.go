package audio

import (
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// exitTime is how long a recorder is given to end by itself, and to let go of its device.
const exitTime = 2 * time.Second

// A recorder is a running shell command, with all that it starts.
type recorder struct {
	output  *os.File
	command *exec.Cmd
	said    lastWords
	ended   chan struct{}
	// stop ends it, and returns when it has gone.
	stop func()
}

func startRecorder(line, folder string) (*recorder, error) {
	output, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer writer.Close()
	r := &recorder{output: output, command: shellCommand(line), ended: make(chan struct{})}
	r.command.Dir, r.command.Stdout, r.command.Stderr, r.command.WaitDelay = folder, writer, &r.said, exitTime
	if err := r.command.Start(); err != nil {
		_ = output.Close()
		return nil, err
	}
	family := tieFamily(r.command.Process)
	go func() {
		defer close(r.ended)
		_ = r.command.Wait() // finish reads the outcome
	}()
	r.stop = sync.OnceFunc(func() {
		family.askToEnd()
		r.awaitEnd()
		family.kill()
		_ = output.Close()
		<-r.ended
	})
	return r, nil
}

func (r *recorder) awaitEnd() bool {
	select {
	case <-r.ended:
		return true
	case <-time.After(exitTime):
		return false
	}
}

// finish stops a recorder whose output has closed. The outcome is empty unless it failed by itself.
func (r *recorder) finish() (outcome, said string) {
	if r.awaitEnd() && !r.command.ProcessState.Success() {
		outcome = r.command.ProcessState.String()
	}
	r.stop()
	return outcome, r.said.String()
}

// lastWords keeps the end of a program's standard error.
type lastWords struct{ tail []byte }

func (l *lastWords) Write(data []byte) (int, error) {
	const kept = 2048 // bytes
	l.tail = append(l.tail, data...)
	l.tail = l.tail[max(len(l.tail)-kept, 0):]
	return len(data), nil
}

// String gives the last two lines, since ffmpeg and others put the cause before a closing remark.
func (l *lastWords) String() string {
	const shown = 2
	lines := strings.FieldsFunc(string(l.tail), func(r rune) bool { return r == '\n' || r == '\r' })
	return strings.TrimSpace(strings.Join(lines[max(len(lines)-shown, 0):], " / "))
}
