package host

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const defaultMemory = 64 << 20

// limitMemory ends the process once the script holds more than limit bytes. The
// system's own limit, where there is one, stops a single leap between two looks.
// A leap that is announced to reserve ends with our message, rather than Go's dump.
func limitMemory(limit uint64) (reserve func(bytes int)) {
	const (
		interval = 100 * time.Millisecond
		headroom = 4 // for garbage, and the runtime's own needs
	)
	// A small heap is collected so often that it shows in a hook's round trip.
	debug.SetGCPercent(400)
	debug.SetMemoryLimit(int64(limit))
	limitAddressSpace(headroom * limit)
	tooMuch := fmt.Sprintf("the script uses more than its %d MiB of memory: look for a table that keeps growing, or raise memory_mib in its [[script]]", limit>>20)
	go func() {
		heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		over := func() bool {
			metrics.Read(heap)
			return heap[0].Value.Uint64() > limit
		}
		for range time.Tick(interval) {
			if !over() {
				continue
			}
			if runtime.GC(); over() {
				die(tooMuch)
			}
		}
	}()
	return func(bytes int) {
		if uint64(bytes) >= limit {
			die(tooMuch)
		}
	}
}
