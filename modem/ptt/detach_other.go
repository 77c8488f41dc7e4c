//go:build !unix

package ptt

import "os/exec"

// detach has nothing to do here: the guard ignores Ctrl-C.
func detach(*exec.Cmd) {}
