//go:build unix

package ptt

import (
	"os/exec"
	"syscall"
)

// detach keeps the guard out of reach of signals sent to the station's process group.
func detach(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }
