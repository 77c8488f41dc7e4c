package modem

import "math"

// An Element is one received element, undecided.
type Element struct {
	At float64 // when it started
	// High and Low are its correlations with the two audio tones. Each tone's
	// reference runs on unbroken, so phases compare from element to element.
	High, Low complex128
	// Soft is ln(P(higher tone)/P(lower tone)), judged from magnitudes alone.
	Soft float32
	// Ratio is the signal's energy in an element over the noise density, nearby.
	Ratio float32
}

// Powers returns the power in the stronger and in the weaker tone.
func (e Element) Powers() (strong, weak float64) {
	high, low := power(e.High), power(e.Low)
	return max(high, low), min(high, low)
}

// IsHigh reports whether the higher tone is the stronger.
func (e Element) IsHigh() bool { return power(e.High) > power(e.Low) }

// Decibels turns an Element's Ratio into the signal-to-noise ratio in 2500 Hz.
// Each tone leaks into the other's filter, so it reads no higher than about +2 dB.
func Decibels(ratio float64) float64 { return 10 * math.Log10(max(ratio, 0.1)*Baud/2500) }

// SignalAndNoise splits the mean powers of the stronger and the weaker tone into
// signal and noise. With a ratio g of the two, the weaker has the mean
// noise·(1 - e^(-g/2)/2) and their sum the mean noise·(2 + g).
func SignalAndNoise(strong, weak float64) (signal, noise float64) {
	weak = max(weak, strong*1e-3, 1e-20)
	noise = weak
	for range 6 {
		signal = max(strong+weak-2*noise, 0)
		noise = weak / (1 - 0.5*math.Exp(-signal/noise/2))
	}
	return max(strong+weak-2*noise, 0), noise
}

// Evidence returns ln of how much likelier a tone's correlation is with the
// signal present than with noise alone.
func Evidence(tone complex128, signal, noise float64) float64 {
	return logI0(2*math.Sqrt(signal*power(tone))/noise) - signal/noise
}

// logI0 approximates the logarithm of the Bessel function I0 to within 0.02.
func logI0(x float64) float64 {
	if x < 1.5 {
		return x * x / 4 * (1 - x*x/20)
	}
	return x - 0.5*math.Log(2*math.Pi*x) + 1/(7*x)
}

const (
	levelReach = 32 // elements on either side that signal and noise are measured over
	fadeReach  = 3
)

// A softener gives each element its soft value, from the levels around it.
type softener struct {
	window       [2*levelReach + 1]Element // a ring
	strong, weak [2*levelReach + 1]float64
	count        int
}

// next takes an element and returns the one levelReach before it.
func (s *softener) next(e Element) (Element, bool) {
	size := len(s.window)
	slot := s.count % size
	s.window[slot] = e
	s.strong[slot], s.weak[slot] = e.Powers()
	if s.count++; s.count <= levelReach {
		return Element{}, false
	}
	middle := s.count - 1 - levelReach
	var strong, weak, near float64
	for i := range s.strong {
		strong += s.strong[i]
		weak += s.weak[i]
	}
	for i := middle + size - fadeReach; i <= middle+size+fadeReach; i++ {
		near += s.strong[i%size] + s.weak[i%size]
	}
	filled := float64(min(s.count, size))
	signal, noise := SignalAndNoise(strong/filled, weak/filled)
	e = s.window[middle%size]
	e.Ratio = float32(signal / noise)
	// Inside a sudden fade the elements are noise, however strong their neighbours.
	signal = min(signal, 2*max(near/(2*fadeReach+1)-noise, 0))
	e.Soft = float32(Evidence(e.High, signal, noise) - Evidence(e.Low, signal, noise))
	return e, true
}
