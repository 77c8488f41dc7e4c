package plugins

import (
	"os"
	"os/exec"
	"syscall"
)

// tieToParent also gives the child a process group, out of reach of the terminal's Ctrl-C.
func tieToParent(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }
