//go:build linux || darwin

package clock

import (
	"time"

	"golang.org/x/sys/unix"
)

func uptime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(uptimeClock, &now) // every system that Go supports has this clock
	return time.Duration(now.Nano())
}
