//go:build !linux

package testkit

import "testing"

// SmallDisk skips the test.
func SmallDisk(t testing.TB, _ string) (fill func() (empty func())) {
	t.Skip("needs Linux")
	return nil
}
