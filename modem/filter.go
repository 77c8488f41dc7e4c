package modem

import "math"

// lowPassAt is the impulse response of a Kaiser-windowed low-pass filter with
// about 60 dB of rejection. All three arguments count in samples.
func lowPassAt(offset, cutoff, halfLength float64) float64 {
	const beta = 5.65
	x := offset / halfLength
	if math.Abs(x) >= 1 {
		return 0
	}
	window := besselI0(beta*math.Sqrt(1-x*x)) / besselI0(beta)
	if offset == 0 {
		return 2 * cutoff
	}
	return window * math.Sin(2*math.Pi*cutoff*offset) / (math.Pi * offset)
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-9*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// dot multiplies samples by taps, whose count is a multiple of four.
func dot(taps, samples []float32) float32 {
	var a, b, c, d float32
	for len(taps) >= 4 && len(samples) >= 4 {
		a += taps[0] * samples[0]
		b += taps[1] * samples[1]
		c += taps[2] * samples[2]
		d += taps[3] * samples[3]
		taps, samples = taps[4:], samples[4:]
	}
	return a + b + c + d
}

// turn returns the unit vector at an angle given in turns.
func turn(turns float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * turns)
	return complex(cos, sin)
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func conjugate(z complex128) complex128 { return complex(real(z), -imag(z)) }

func scaled(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// leastPower is far below any signal, and keeps a ratio finite in digital silence.
const leastPower = 1e-20

// ramp goes evenly from 0 where x is at from, to 1 where it is at to, and stays there.
func ramp(x, from, to float64) float64 { return min(max((x-from)/(to-from), 0), 1) }

// dropFront removes the first n items and keeps the storage.
func dropFront[T ~[]E, E comparable](s T, n int) T { return s[:copy(s, s[n:])] }
