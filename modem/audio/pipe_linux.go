package audio

import (
	"os"

	"golang.org/x/sys/unix"
)

// pipeSize returns the bytes that a pipe holds, or zero if the file is none.
func pipeSize(file *os.File) (size int) {
	if raw, err := file.SyscallConn(); err == nil {
		_ = raw.Control(func(descriptor uintptr) { size, _ = unix.FcntlInt(descriptor, unix.F_GETPIPE_SZ, 0) })
	}
	return max(size, 0)
}
