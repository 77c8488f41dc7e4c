//go:build portaudio

package audio

import (
	"os"

	"golang.org/x/sys/unix"
)

// Go's own standard error gets a descriptor of its own, so that quietly silences only C.
func init() {
	if fd, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0); err == nil {
		originalStderr, os.Stderr = os.Stderr, os.NewFile(uintptr(fd), "/dev/stderr")
	}
}

// originalStderr is kept, or the collector would close descriptor 2.
var originalStderr *os.File

// quietly hides the pages that ALSA and JACK print about devices that are not there.
// The caller holds the library's lock.
func quietly(work func()) {
	if null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0); err == nil && originalStderr != nil {
		defer null.Close()
		if saved, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0); err == nil {
			defer unix.Close(saved)
			_ = unix.Dup3(int(null.Fd()), unix.Stderr, 0)
			defer func() { _ = unix.Dup3(saved, unix.Stderr, 0) }()
		}
	}
	work()
}
