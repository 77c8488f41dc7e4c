package audio

// Several connections to one KiwiSDR take turns. A later one connects only while the first is up. So a receiver with one
// free channel gives it to the first, and when its owner puts the first off, no other takes the place.

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"
)

// A kiwiTurn is the state of a connection that others may be waiting for.
type kiwiTurn struct {
	up     atomic.Bool // it has logged in, and has not failed since
	failed atomic.Bool
}

func (t *kiwiTurn) note(err error) {
	t.up.Store(err == nil)
	t.failed.Store(err != nil)
}

// awaitTurn returns at once if the first connection has failed, and otherwise gives it the time to log in.
func (s *SDR) awaitTurn(ctx context.Context) error {
	const look = 100 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, silenceLimit)
	defer cancel()
	for first := s.After; first != nil && !first.turn.up.Load(); time.Sleep(look) {
		if first.turn.failed.Load() || ctx.Err() != nil {
			return fmt.Errorf("this frequency connects to the KiwiSDR only once %s has connected", kilohertz(first.Frequencies[0]))
		}
	}
	return nil
}
