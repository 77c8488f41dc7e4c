//go:build unix

package audio

import (
	"io"
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// shellCommand gives the command a process group, so that a whole pipeline can be ended.
func shellCommand(line string) *exec.Cmd {
	command := exec.Command("/bin/sh", "-c", line)
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return command
}

// A family is a recorder's process group. A small shell kills it when that shell's input
// closes, as it does however we die. Otherwise a hung recorder would keep its device.
type family struct {
	group    int
	reaper   *exec.Cmd
	lifeline io.Closer // nil if the reaper could not start
}

func tieFamily(leader *os.Process) family {
	f := family{group: leader.Pid, reaper: shellCommand("read -r _; kill -s KILL -- -" + strconv.Itoa(leader.Pid))}
	if lifeline, err := f.reaper.StdinPipe(); err == nil && f.reaper.Start() == nil {
		f.lifeline = lifeline
	}
	return f
}

func (f family) askToEnd() { _ = syscall.Kill(-f.group, syscall.SIGTERM) }

func (f family) kill() {
	_ = syscall.Kill(-f.group, syscall.SIGKILL)
	if f.lifeline != nil {
		_ = f.lifeline.Close()
		_ = f.reaper.Wait() // it fails, since the group has gone
	}
}
