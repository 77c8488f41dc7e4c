//go:build unix

package plugins

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// tieToParent also gives the child a process group, out of reach of the terminal's Ctrl-C.
func tieToParent(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(command.SysProcAttr)
}

func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }

// reaperScript waits until its input ends, as it does however the station dies. It then kills
// the plugin's process group and, where there is a /proc, whatever has left the group but still
// has the plugin's mark in its environment. It is a shell script because a program that uses
// this package cannot be started again for our ends.
const reaperScript = `trap '' HUP INT TERM
: "${2:?an empty mark would match every process}"
read -r _
kill -s KILL -- "-$1"
for file in $(grep -lF "$2" /proc/[0-9]*/environ); do
	process=${file%/environ}
	kill -s KILL "${process#/proc/}"
done
rm -rf "$3"`

// reaperFor returns a command that ends all that a plugin has started.
func reaperFor(leader *os.Process, mark, socketFolder string) *exec.Cmd {
	command := exec.Command("/bin/sh", "-c", reaperScript, "sitorgate-reaper", strconv.Itoa(leader.Pid), mark, socketFolder)
	command.Env = []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return command
}
