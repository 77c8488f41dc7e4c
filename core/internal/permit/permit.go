// Package permit lets the queue take back a delivery that is waiting for a radio, without
// cutting short one that is already on the air.
package permit

import (
	"context"
	"errors"
	"time"
)

// ErrWithdrawn ends an attempt that does not count as one. The queue looks again at what is due and what has expired.
var ErrWithdrawn = errors.New("it expired, or gave way to something more urgent")

// A Permit is leave to begin. The zero one never ends.
type Permit struct {
	granted context.Context
	expires time.Time
}

type key struct{}

// Grant returns a context that carries a permit. The permit ends with ctx, at expires unless that is zero, or on withdraw.
func Grant(ctx context.Context, expires time.Time) (_ context.Context, withdraw context.CancelFunc) {
	granted, withdraw := context.WithCancel(ctx)
	return context.WithValue(ctx, key{}, Permit{granted, expires}), withdraw
}

// Of returns the permit that a context carries, or the zero one.
func Of(ctx context.Context) Permit {
	permit, _ := ctx.Value(key{}).(Permit)
	return permit
}

// Err is nil while the attempt may begin. It reads the wall clock, since no timer counts the time that a computer sleeps.
func (p Permit) Err() error {
	if p.granted != nil && p.granted.Err() != nil || p.Expired() {
		return ErrWithdrawn
	}
	return nil
}

// Expired reports whether its time has run out.
func (p Permit) Expired() bool { return !p.expires.IsZero() && time.Now().After(p.expires.Round(0)) }

// OnWithdrawal runs f, in a goroutine of its own, when the permit is withdrawn or its context ends.
func (p Permit) OnWithdrawal(f func()) {
	if p.granted != nil {
		context.AfterFunc(p.granted, f)
	}
}
