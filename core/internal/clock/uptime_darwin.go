package clock

import "golang.org/x/sys/unix"

// Go's own monotonic clock is mach_absolute_time, which stops during sleep; CLOCK_MONOTONIC does not (clock_gettime(3)).
const uptimeClock = unix.CLOCK_MONOTONIC
