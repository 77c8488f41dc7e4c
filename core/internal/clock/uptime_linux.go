package clock

import "golang.org/x/sys/unix"

// Go's own monotonic clock is CLOCK_MONOTONIC, which stops during sleep; CLOCK_BOOTTIME does not (clock_gettime(2)).
const uptimeClock = unix.CLOCK_BOOTTIME
