//go:build portaudio

package audio

import "golang.org/x/sys/unix"

// askForRealTime raises the calling thread above all ordinary ones, if this user may. Threads that it starts are ordinary again.
func askForRealTime() {
	const priority = 10 // below the kernel's interrupt threads, which have 50
	_ = unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: priority, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0)
}
