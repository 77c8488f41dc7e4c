//go:build !linux

package plugins

import (
	"os"
	"os/exec"
)

// tieToParent has nothing to set here: the child learns of our death from its standard input.
func tieToParent(*exec.Cmd) {}

func killGroup(leader *os.Process) { _ = leader.Kill() }
