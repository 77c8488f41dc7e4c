// Package fifo is a queue whose writer never waits.
package fifo

import (
	"context"
	"sync"
)

// A Queue has any number of writers and one reader.
type Queue[T any] struct {
	mutex  sync.Mutex
	items  []T
	closed bool
	ready  chan struct{}
}

// New returns an empty queue.
func New[T any]() *Queue[T] { return &Queue[T]{ready: make(chan struct{}, 1)} }

// Push adds items, and reports false if the queue is closed.
func (q *Queue[T]) Push(items ...T) bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if !q.closed && len(items) > 0 {
		q.items = append(q.items, items...)
		q.wake()
	}
	return !q.closed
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
