// Package fifo is a bounded queue whose writer never waits.
package fifo

import (
	"context"
	"sync"
)

// A Queue has any number of writers and one reader.
type Queue[T any] struct {
	mutex   sync.Mutex
	items   []T
	limit   int
	dropped int
	closed  bool
	ready   chan struct{}
}

// New returns an empty queue that holds up to limit items.
func New[T any](limit int) *Queue[T] { return &Queue[T]{limit: limit, ready: make(chan struct{}, 1)} }

// Push adds all the items or none. It reports false if the queue is closed, or has no room for them.
func (q *Queue[T]) Push(items ...T) bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	switch {
	case q.closed:
		return false
	case len(q.items)+len(items) > q.limit:
		q.dropped += len(items)
		return false
	case len(items) > 0:
		q.items = append(q.items, items...)
		q.wake()
	}
	return true
}

// TakeDropped returns how many items have found no room since it was last called.
func (q *Queue[T]) TakeDropped() int {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	dropped := q.dropped
	q.dropped = 0
	return dropped
}

// Close refuses more items. Those already queued can still be read.
func (q *Queue[T]) Close() {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.closed = true
	q.wake()
}

// Closed reports whether Close has been called.
func (q *Queue[T]) Closed() bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return q.closed
}

// Len returns the number of items waiting.
func (q *Queue[T]) Len() int {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return len(q.items)
}

// Drain takes every waiting item without waiting for more.
func (q *Queue[T]) Drain() []T {
	items, _ := q.drain()
	return items
}

// Wait takes every waiting item, once there is one. It returns none if ctx ends,
// or the queue is closed and empty.
func (q *Queue[T]) Wait(ctx context.Context) []T {
	for {
		if items, closed := q.drain(); len(items) > 0 || closed {
			return items
		}
		select {
		case <-q.ready:
		case <-ctx.Done():
			return nil
		}
	}
}

// All yields each item until the queue is closed and empty.
func (q *Queue[T]) All(yield func(T) bool) {
	for items := q.Wait(context.Background()); len(items) > 0; items = q.Wait(context.Background()) {
		for _, item := range items {
			if !yield(item) {
				return
			}
		}
	}
}

func (q *Queue[T]) drain() (items []T, closed bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	items, q.items = q.items, nil
	return items, q.closed
}

func (q *Queue[T]) wake() {
	select {
	case q.ready <- struct{}{}:
	default:
	}
}
