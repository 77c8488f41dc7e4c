// Package pause waits in a way that can be cut short.
package pause

import (
	"context"
	"time"
)

// For reports false if ctx ends first.
func For(ctx context.Context, length time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
	return ctx.Err() == nil
}
