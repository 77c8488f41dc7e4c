package modem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// halvedTone returns the amplitude that a complex tone, or its real part, has after a halving. The frequency is a share of the rate.
func halvedTone(iq bool, passband, frequency float64) float64 {
	var in []float32
	for n := range 4000 {
		z := turn(frequency * float64(n))
		in = append(in, float32(real(z)))
		if iq {
			in = append(in, float32(imag(z)))
		}
	}
	out := newHalfBand(iq, passband).appendTo(nil, in)[100:1900]
	return math.Sqrt(2 * float64(dot(out, out)) / float64(len(out)))
}

func TestAHalvingKeepsItsPassbandAndRejectsItsAliases(t *testing.T) {
	for _, iq := range []bool{false, true} {
		for _, passband := range []float64{narrowPass, mediumPass, halfBandPass} {
			for _, share := range []float64{0.2, 0.5, 0.8, 1} {
				kept, alias := halvedTone(iq, passband, share*passband), halvedTone(iq, passband, 0.5-share*passband)
				if math.Abs(kept-1) > 0.01 || alias > 1e-3 {
					t.Errorf("IQ %t, at %g of %g: %.4f is kept, with an alias of %.5f", iq, share, passband, kept, alias)
				}
			}
		}
	}
}

func TestAHalvingDoesNotDependOnHowItsInputIsCut(t *testing.T) {
	random, in := rand.New(rand.NewPCG(1, 2)), make([]float32, 20000)
	for i := range in {
		in[i] = random.Float32()
	}
	for _, iq := range []bool{false, true} {
		for _, passband := range []float64{narrowPass, mediumPass, halfBandPass} {
			var pieced []float32
			for halving, rest := newHalfBand(iq, passband), in; len(rest) > 0; {
				size := min(random.IntN(200), len(rest))
				pieced, rest = halving.appendTo(pieced, rest[:size]), rest[size:]
			}
			if !slices.Equal(pieced, newHalfBand(iq, passband).appendTo(nil, in)) {
				t.Errorf("IQ %t, with a passband of %g: the pieces give other samples", iq, passband)
			}
		}
	}
}
