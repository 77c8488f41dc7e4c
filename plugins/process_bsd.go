//go:build unix && !linux

package plugins

import "syscall"

// dieWithParent has nothing to set here, so the reaper does it all.
func dieWithParent(*syscall.SysProcAttr) {}
