//go:build unix

package durable

import (
	"os"
	"syscall"
)

// copyOwner gives a file the owner and the group of another. Only root may do the first, so the second is tried by itself.
func copyOwner(file *os.File, like os.FileInfo) {
	const unchanged = -1
	if status, known := like.Sys().(*syscall.Stat_t); known && file.Chown(int(status.Uid), int(status.Gid)) != nil {
		_ = file.Chown(unchanged, int(status.Gid))
	}
}
