package modem

import "math"

// An Element is one received element, undecided.
type Element struct {
	At float64 // when it started
	// High and Low are its correlations with the two audio tones. A Demodulator gives
	// the signal's phase at the element's middle.
	High, Low complex128
	// HighTurns and LowTurns are how far that phase turns in an element of each tone.
	HighTurns, LowTurns float64
	// Noise is the power that either correlation would have with no signal.
	Noise float64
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
	return LogI0(2*math.Sqrt(signal*power(tone))/noise) - signal/noise
}

// LogI0 is the logarithm of the Bessel function I0, to within 0.002.
func LogI0(x float64) float64 {
	place := x * besselSteps
	if place >= float64(len(besselTable)-1) {
		return x - 0.5*math.Log(2*math.Pi*x)
	}
	i := int(place)
	return besselTable[i] + (besselTable[i+1]-besselTable[i])*(place-float64(i))
}

const besselSteps = 8

var besselTable = func() (table [128 * besselSteps]float64) {
	for i := range table {
		table[i] = math.Log(besselI0(float64(i) / besselSteps))
	}
	return table
}()

const (
	levelReach = 32 // elements on either side that signal and noise are measured over
	levelEvery = 8
	fadeReach  = 3
)

// A softener gives each element its soft value, from the levels around it.
type softener struct {
	window        [2 * levelReach]Element // a ring
	strong, weak  [2 * levelReach]float64
	signal, noise float64
	count         uint
}

// next takes an element and returns the one levelReach before it.
func (s *softener) next(e Element) (Element, bool) {
	const size = 2 * levelReach
	s.window[s.count%size] = e
	s.strong[s.count%size], s.weak[s.count%size] = e.Powers()
	if s.count++; s.count <= levelReach {
		return Element{}, false
	}
	middle := s.count - 1 - levelReach
	if middle%levelEvery == 0 {
		var strong, weak float64
		for i := range s.strong {
			strong, weak = strong+s.strong[i], weak+s.weak[i]
		}
		filled := float64(min(s.count, size))
		s.signal, s.noise = SignalAndNoise(strong/filled, weak/filled)
	}
	var near float64
	for i := middle + size - fadeReach; i <= middle+size+fadeReach; i++ {
		near += s.strong[i%size] + s.weak[i%size]
	}
	e = s.window[middle%size]
	e.Ratio, e.Noise = float32(s.signal/s.noise), s.noise
	// Inside a sudden fade the elements are noise, however strong their neighbours.
	signal := min(s.signal, 2*max(near/(2*fadeReach+1)-s.noise, 0))
	e.Soft = float32(Evidence(e.High, signal, s.noise) - Evidence(e.Low, signal, s.noise))
	return e, true
}
