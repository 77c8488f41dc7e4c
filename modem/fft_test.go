package modem

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func randomPoints(size int) (points []complex64) {
	random := rand.New(rand.NewPCG(1, uint64(size)))
	for range size {
		points = append(points, complex64(complex(random.NormFloat64(), random.NormFloat64())))
	}
	return points
}

func TestTheTransformAgreesWithGonums(t *testing.T) {
	for size := 2; size <= 1<<16; size *= 2 {
		points, exact := randomPoints(size), make([]complex128, size)
		for i, point := range points {
			exact[i] = complex128(point)
		}
		want := fourier.NewCmplxFFT(size).Coefficients(nil, exact)
		for i, got := range newFFT(size).transform(points) {
			if power(complex128(got)-want[i]) > 1e-11*float64(size) {
				t.Fatalf("bin %d of %d is %v, want %v", i, size, got, want[i])
			}
		}
	}
}
