//go:build !linux

package host

// limitAddressSpace has no equal here, so the periodic look is the only limit.
func limitAddressSpace(uint64) {}

func withoutMemoryLimit(start func() error) error { return start() }
