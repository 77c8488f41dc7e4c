//go:build linux || darwin

package store

import "syscall"

func freeBytes(folder string) (free uint64, known bool) {
	var disk syscall.Statfs_t
	err := syscall.Statfs(folder, &disk)
	return disk.Bavail * uint64(disk.Bsize), err == nil && disk.Blocks > 0
}
