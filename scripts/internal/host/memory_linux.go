package host

import (
	"fmt"
	"os"
	"syscall"
)

// limitAddressSpace lets the process map at most this many more writable bytes.
func limitAddressSpace(more uint64) {
	var skipped, dataPages uint64
	statm, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(statm), &skipped, &skipped, &skipped, &skipped, &skipped, &dataPages); err == nil {
		limit := dataPages*uint64(os.Getpagesize()) + more
		_ = syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: limit, Max: limit}) // a lower one is already set
	}
}
