package sdk

import "sync"

// A registry gives numbers to functions that the station will call back.
type registry[F any] struct {
	mutex   sync.Mutex
	entries map[int64]F
	last    int64
}

// add registers the function that build returns for its own number.
func (r *registry[F]) add(build func(id int64) F) int64 {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.last++; r.entries == nil {
		r.entries = map[int64]F{}
	}
	r.entries[r.last] = build(r.last)
	return r.last
}

func (r *registry[F]) get(id int64) (F, bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	entry, ok := r.entries[id]
	return entry, ok
}

func (r *registry[F]) take(id int64) (F, bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	entry, ok := r.entries[id]
	delete(r.entries, id)
	return entry, ok
}
