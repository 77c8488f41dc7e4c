// Package wake lets one goroutine tell another that there is work, without waiting for it.
package wake

import (
	"context"
	"time"
)

// A Signal remembers that it has been raised, but not how often.
type Signal chan struct{}

// New returns one that is not raised.
func New() Signal { return make(Signal, 1) }

// Raise never waits.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Wait returns when the signal is raised, or after a limit. It reports false if ctx has ended.
func (s Signal) Wait(ctx context.Context, limit time.Duration) bool {
	select {
	case <-s:
	case <-time.After(limit):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
