package modem

// Non-coherent detection of one element. Each tone's correlation is Rician if that tone was sent and Rayleigh if not, so
//
//	ln p(z | tone) / p(z | noise) = ln I0(2·sqrt(S)·|z| / N) - S/N
//
// where S is the tone's power and N the noise's in one correlation. S/N is Eb/N0.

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
	const leastLeak = 1e-3 // of one tone into the other's filter
	weak = max(weak, strong*leastLeak, leastPower)
	noise = weak
	for range 6 { // which is enough for the fixed point to settle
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
	levelSize  = 2 * levelReach
	levelEvery = 8
	fadeReach  = 3 // elements on either side that a sudden fade is seen in
	// The higher tone has 3/7 or 4/7 of the power, by the code's own ratio. With a share that
	// is further from a half than these, each tone is given its own level, partly and then wholly.
	evenShare, unevenShare = 0.2, 0.3
	// Below these values of Eb/N0 the share is measured too roughly to be used.
	roughShare, soundShare = 2, 4
)

// A detector gives each element its soft value, from the levels around it.
type detector struct {
	window        [levelSize]Element // a ring
	high, low     [levelSize]float64 // their powers
	signal, noise float64
	highShare     float64 // of the signal's power
	count         uint
}

// next takes an element and returns the one levelReach before it.
func (d *detector) next(e Element) (Element, bool) {
	newest := d.count % levelSize
	d.window[newest], d.high[newest], d.low[newest] = e, power(e.High), power(e.Low)
	d.count++
	if d.count <= levelReach {
		return Element{}, false
	}
	middle := d.count - 1 - levelReach
	if middle%levelEvery == 0 {
		d.measure()
	}
	var near float64
	for i := middle + levelSize - fadeReach; i <= middle+levelSize+fadeReach; i++ {
		near += d.high[i%levelSize] + d.low[i%levelSize]
	}
	e = d.window[middle%levelSize]
	e.Ratio, e.Noise = float32(d.signal/d.noise), d.noise
	// Inside a sudden fade the elements are noise, however strong their neighbours.
	signal := min(d.signal, 2*max(near/(2*fadeReach+1)-d.noise, 0))
	e.Soft = float32(Evidence(e.High, 2*d.highShare*signal, d.noise) - Evidence(e.Low, 2*(1-d.highShare)*signal, d.noise))
	return e, true
}

func (d *detector) measure() {
	var strong, both, high float64
	for i := range d.high {
		strong += max(d.high[i], d.low[i])
		both += d.high[i] + d.low[i]
		high += d.high[i]
	}
	filled := float64(min(d.count, levelSize))
	d.signal, d.noise = SignalAndNoise(strong/filled, (both-strong)/filled)
	excess := min(max((high/filled-d.noise)/(d.signal+leastPower), 0), 1) - 0.5
	d.highShare = 0.5 + excess*ramp(math.Abs(excess), evenShare, unevenShare)*ramp(d.signal/d.noise, roughShare, soundShare)
}
