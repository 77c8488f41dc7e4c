package audio

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// shellCommand passes the line on as it is, since cmd does not read Go's quoting. With /s it removes only the outer quotes.
func shellCommand(line string) *exec.Cmd {
	command := exec.Command("cmd")
	command.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd /d /s /c "` + line + `"`}
	return command
}

// A family is a recorder's tree of processes.
type family struct{ leader *os.Process }

func tieFamily(leader *os.Process) family { return family{leader} }

// askToEnd has to use force, since a console program takes no gentler request.
func (f family) askToEnd() {
	// Once the leader has been waited for, its number may be another program's.
	_ = f.leader.WithHandle(func(uintptr) {
		_ = exec.Command("taskkill", "/t", "/f", "/pid", strconv.Itoa(f.leader.Pid)).Run()
	})
}

func (f family) kill() { _ = f.leader.Kill() }
