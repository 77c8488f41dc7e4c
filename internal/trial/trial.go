// Package trial is what a script under test shares with the test: a clock and HTTP
// answers that the test makes up, and a record of how the script's handlers fared.
package trial

import (
	"context"
	"slices"
	"sync"
)

// A Trial is safe for use by several goroutines. Its zero value fakes nothing.
type Trial struct {
	mutex    sync.Mutex
	clock    Clock
	answers  []Answer
	requests []Request
	underWay int
	faults   []string
	schemes  []string
}

type key struct{}

// With returns a context in which a script that starts is under test.
func With(ctx context.Context, t *Trial) context.Context { return context.WithValue(ctx, key{}, t) }

// Of returns the context's trial, or nil.
func Of(ctx context.Context) *Trial {
	t, _ := ctx.Value(key{}).(*Trial)
	return t
}

func (t *Trial) lock() (unlock func()) {
	t.mutex.Lock()
	return t.mutex.Unlock
}

// An Event is one thing that a script did.
type Event struct {
	Began, Ended bool   // a handler did
	Fault        string // an error that nothing caught
	Scheme       string // that it has a bridge for
}

// Record notes an event.
func (t *Trial) Record(event Event) {
	defer t.lock()()
	if event.Began {
		t.underWay++
	}
	if event.Ended {
		t.underWay--
	}
	if event.Fault != "" && !slices.Contains(t.faults, event.Fault) {
		t.faults = append(t.faults, event.Fault)
	}
	if event.Scheme != "" {
		t.schemes = append(t.schemes, event.Scheme)
	}
}

// Busy reports whether a handler is under way.
func (t *Trial) Busy() bool {
	defer t.lock()()
	return t.underWay > 0
}

// Faults returns each different error so far.
func (t *Trial) Faults() []string {
	defer t.lock()()
	return slices.Clone(t.faults)
}

// Carries reports whether the script is the bridge for a scheme.
func (t *Trial) Carries(scheme string) bool {
	defer t.lock()()
	return slices.Contains(t.schemes, scheme)
}
