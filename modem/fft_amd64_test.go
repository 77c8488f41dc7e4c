package modem

import (
	"slices"
	"testing"
)

// The transform uses vectors where there are any, so this is what tests the plain passes there.
func TestAPassGivesTheSameWithVectors(t *testing.T) {
	for size := 16; size <= 4096; size *= 2 {
		for _, p := range newFFT(size).passes {
			in, plain, vectors := randomPoints(size), make([]complex64, size), make([]complex64, size)
			p.run(plain, in)
			if !p.runVectors(vectors, in) {
				t.Skip("this processor has no vector passes")
			}
			if !slices.EqualFunc(plain, vectors, func(a, b complex64) bool { return power(complex128(a-b)) < 1e-11 }) {
				t.Errorf("they differ at a stride of %d in %d points", p.stride, size)
			}
		}
	}
}
