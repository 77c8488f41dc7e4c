package modem

// The demodulator: a matched filter for each tone, sampled once an element. Its input is complex baseband
// at 1000 Hz, in which the higher tone has a positive frequency. A phase in turns is cycles, not radians.

import "math"

// basebandHistory holds the samples that the clock has yet to rule on.
const basebandHistory = 2048

// A Demodulator reads an unbroken stream of elements from one Channel's baseband. It
// follows the signal's tones and clock, and lags by about 1.7 s because it judges every
// element by what came after it as well as before.
type Demodulator struct {
	start     float64
	history   [basebandHistory]complex128
	samples   int
	high, low correlator
	clock     clock
	lastEnd   float64 // the sample at which the last element ended
	tones     toneTracker
	heldUntil float64                              // the time before which the tones are not followed
	kernels   [2][samplesPerElement + 1]complex128 // high, low
	limiter   limiter
	detector  detector
	out       []Element
}

// NewDemodulator returns a demodulator whose first sample is at time start.
func NewDemodulator(shift, start float64) *Demodulator {
	d := &Demodulator{start: start, tones: toneTracker{shift: shift}, high: newCorrelator(0), low: newCorrelator(0)}
	d.tune()
	return d
}

// HoldTuning keeps it from following the tones before a time, when they may be another station's.
func (d *Demodulator) HoldTuning(until float64) { d.heldUntil = until }

// Offset returns how many Hz the signal's centre is above the baseband's.
func (d *Demodulator) Offset() float64 { return d.tones.offset }

// OneTone reports whether one tone has lately been much the weaker.
func (d *Demodulator) OneTone() bool { return d.clock.threshold != 0 }

func (d *Demodulator) tune() {
	high, low := d.tones.frequencies()
	d.high.step, d.low.step = turn(-high/basebandRate), turn(-low/basebandRate)
	d.kernels[0][0], d.kernels[1][0] = 1, 1
	for i := 1; i <= samplesPerElement; i++ {
		d.kernels[0][i], d.kernels[1][i] = d.kernels[0][i-1]*d.high.step, d.kernels[1][i-1]*d.low.step
	}
}

// Process takes baseband. The result is valid until the next call.
func (d *Demodulator) Process(baseband []complex128) []Element {
	d.out = d.out[:0]
	for _, sample := range baseband {
		d.history[uint(d.samples)%basebandHistory] = sample
		d.samples++
		if d.clock.add(math.Sqrt(power(d.high.next(sample))), math.Sqrt(power(d.low.next(sample)))) {
			d.follow(d.clock.tick())
		}
	}
	return d.out
}

// Flush returns the elements still held at the end of the audio.
func (d *Demodulator) Flush() []Element {
	return d.Process(make([]complex128, (clockReach+2)*clockBlock+(limiterReach+levelReach+1)*samplesPerElement))
}

func (d *Demodulator) follow(timing tick) {
	for {
		periods := math.Round((d.lastEnd + timing.period - timing.peak) / timing.period)
		end := timing.peak + periods*timing.period
		if end >= timing.middle+clockBlock/2 {
			return
		}
		d.lastEnd = end
		element := d.read(end+1-samplesPerElement, timing.period/basebandRate)
		if element.At >= d.heldUntil && d.tones.add(element, timing.period/basebandRate, timing.imbalance) {
			d.tune()
		}
		element, ready := d.limiter.next(element, timing.imbalance != 0)
		if ready {
			element, ready = d.detector.next(element)
		}
		if ready {
			d.out = append(d.out, element)
		}
	}
}

// read correlates the element that starts at a position, which may lie between samples.
func (d *Demodulator) read(position, seconds float64) Element {
	first := math.Floor(position)
	late := position - first
	var sums [2]complex128
	for i := range d.kernels[0] {
		sample := d.history[uint(int(first)+i)%basebandHistory]
		switch i {
		case 0:
			sample = scaled(sample, 1-late)
		case samplesPerElement:
			sample = scaled(sample, late)
		}
		sums[0] += sample * d.kernels[0][i]
		sums[1] += sample * d.kernels[1][i]
	}
	high, low := d.tones.frequencies()
	// Phases are those at the element's middle, where a change of tuning moves them least.
	middle := (late + (samplesPerElement-1)/2.0) / basebandRate
	return Element{
		At: d.start + position/basebandRate, High: sums[0] * turn(high*middle), Low: sums[1] * turn(low*middle),
		HighTurns: high * seconds, LowTurns: low * seconds,
	}
}
