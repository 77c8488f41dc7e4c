package host

import (
	"fmt"
	"os"
	"syscall"
)

// inherited and own are the limit that the process started with, and the one that it has set.
var inherited, own syscall.Rlimit

// limitAddressSpace lets the process map at most this many more writable bytes.
func limitAddressSpace(more uint64) {
	var skipped, dataPages uint64
	statm, _ := os.ReadFile("/proc/self/statm")
	_, err := fmt.Sscan(string(statm), &skipped, &skipped, &skipped, &skipped, &skipped, &dataPages)
	if err != nil || syscall.Getrlimit(syscall.RLIMIT_DATA, &inherited) != nil {
		return
	}
	own = syscall.Rlimit{Cur: min(dataPages*uint64(os.Getpagesize())+more, inherited.Cur), Max: inherited.Max}
	setDataLimit(own)
}

// setDataLimit moves only the soft limit, which cannot fail.
func setDataLimit(limit syscall.Rlimit) {
	if limit.Max != 0 {
		_ = syscall.Setrlimit(syscall.RLIMIT_DATA, &limit)
	}
}

// withoutMemoryLimit starts a process that does not inherit the script's limit.
func withoutMemoryLimit(start func() error) error {
	setDataLimit(inherited)
	defer setDataLimit(own)
	return start()
}
