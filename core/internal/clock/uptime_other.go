//go:build !linux && !darwin && !windows

package clock

import "time"

var born = time.Now()

// uptime is Go's monotonic clock, which may stop during sleep.
func uptime() time.Duration { return time.Since(born) }
