package sdk

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// A cause is why a hook is running. It travels in the hook's context, and goes with whatever the
// hook sends or stores, so that the station can tell when the same work is being done again.
type cause struct {
	message int64
	step    string

	mutex  sync.Mutex
	timers int                       // set so far in this run
	stored map[[sha256.Size]byte]int // how often each content has been, in this run
}

type causeKey struct{}

func withCause(ctx context.Context, message int64, step string) context.Context {
	return context.WithValue(ctx, causeKey{}, &cause{message: message, step: step})
}

func causeOf(ctx context.Context) *cause {
	if c, set := ctx.Value(causeKey{}).(*cause); set {
		return c
	}
	return new(cause)
}

// repeatable reports whether a replay or a crash could run the hook again.
func (c *cause) repeatable() bool {
	return c.message > 0 || c.message != pluginv1.CausedByLog && c.step != ""
}

// stepToStore numbers a message that one run brings in more than once, as it may when it splits a text into lines.
func (c *cause) stepToStore(content ...string) string {
	if !c.repeatable() {
		return ""
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.stored == nil {
		c.stored = map[[sha256.Size]byte]int{}
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", content))
	c.stored[sum]++
	if c.stored[sum] == 1 {
		return c.step
	}
	return fmt.Sprintf("%s copy %d", c.step, c.stored[sum])
}

// stepToSend is the same for a text that is sent. A message or route hook's own repeats are not
// numbered: for those the station has always queued the same text to the same address once.
func (c *cause) stepToSend(out Outgoing) string {
	if c.step == "" {
		return ""
	}
	return c.stepToStore(append([]string{out.Subject, out.Text}, out.To...)...)
}

// handOn gives a timer a step of its own, so that two timers may send the same reminder and a replay sends neither again.
func (c *cause) handOn(fire func(context.Context) error) func(context.Context) error {
	if !c.repeatable() {
		return fire
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.timers++
	// The digest keeps the step short down a long chain of timers.
	message, step := c.message, fmt.Sprintf("timer %.12x", sha256.Sum256(fmt.Appendf(nil, "%s %d", c.step, c.timers)))
	return func(ctx context.Context) error { return fire(withCause(ctx, message, step)) }
}
