package testkit

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// SmallDisk mounts one on a new folder, or skips the test if it may not. Fill takes every free byte, until its result is called.
func SmallDisk(t testing.TB, folder string) (fill func() (empty func())) {
	const size = 16 << 20
	Must(t, os.Mkdir(folder, 0o700))
	if err := syscall.Mount("tmpfs", folder, "tmpfs", 0, "size=16m"); err != nil {
		t.Skipf("needs to mount a tmpfs, as root can: %v", err)
	}
	t.Cleanup(func() { Must(t, syscall.Unmount(folder, syscall.MNT_DETACH)) })
	return func() func() {
		filler := filepath.Join(folder, "filler")
		if os.WriteFile(filler, make([]byte, size), 0o600) == nil {
			t.Fatal("the disk did not fill")
		}
		return func() { Must(t, os.Remove(filler)) }
	}
}
