//go:build !unix

package plugins

import (
	"os"
	"os/exec"
)

// tieToParent has nothing to set here: the child learns of our death from its standard input.
func tieToParent(*exec.Cmd) {}

func killGroup(leader *os.Process) { _ = leader.Kill() }

// reaperFor has none to give here.
func reaperFor(*os.Process, string, string) *exec.Cmd { return nil }
