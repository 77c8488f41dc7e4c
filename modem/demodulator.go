package modem

import (
	"math"
	"math/cmplx"
)

// toneHistory holds the samples that the clock has yet to rule on.
const toneHistory = 2048

// A Demodulator reads an unbroken stream of elements from one channel. It follows
// the signal's frequency and clock, and lags the audio by about 1.7 s because it
// judges every element by what came after it as well as before.
type Demodulator struct {
	start     float64
	tuner     *tuner
	high, low correlator
	history   [toneHistory]toneSample
	samples   int
	clock     clock
	lastEnd   float64 // the sample at which the last element ended
	softener  softener
	frequency frequencyTracker
	out       []Element
}

type toneSample struct {
	high, low complex128
	centre    float64
}

// NewDemodulator returns a demodulator whose first sample is at time start.
func NewDemodulator(centre, shift, start float64) *Demodulator {
	return &Demodulator{
		start: start,
		tuner: newTuner(centre),
		high:  newCorrelator(shift / 2),
		low:   newCorrelator(-shift / 2),
	}
}

// Centre returns the frequency being followed.
func (d *Demodulator) Centre() float64 { return d.tuner.centre }

// Process takes samples at BandRate. The result is valid until the next call.
func (d *Demodulator) Process(band []float32) []Element {
	d.out = d.out[:0]
	for len(band) > 0 {
		// Short steps let a change of frequency take effect.
		n := min(len(band), BandRate/10)
		for _, sample := range d.tuner.process(band[:n]) {
			d.take(sample)
		}
		band = band[n:]
	}
	return d.out
}

// Flush returns the elements still held at the end of the audio.
func (d *Demodulator) Flush() []Element {
	const lag = (clockReach+2)*clockBlock + (levelReach+1)*samplesPerElement
	return d.Process(make([]float32, lag*decimation))
}

func (d *Demodulator) take(sample complex128) {
	high, low := d.high.next(sample), d.low.next(sample)
	d.history[d.samples%toneHistory] = toneSample{high, low, d.tuner.centre}
	d.samples++
	timing, ok := d.clock.next(math.Sqrt(power(high)), math.Sqrt(power(low)))
	if !ok {
		return
	}
	for {
		periods := math.Round((d.lastEnd + timing.period - timing.peak) / timing.period)
		end := timing.peak + periods*timing.period
		if end >= timing.middle+clockBlock/2 {
			return
		}
		d.lastEnd = end
		d.emit(end)
	}
}

func (d *Demodulator) emit(end float64) {
	whole, fraction := math.Modf(end)
	before, after := d.history[int(whole)%toneHistory], d.history[(int(whole)+1)%toneHistory]
	weight := complex(fraction, 0)
	element := Element{
		At:   d.start + (end+1-samplesPerElement)/basebandRate,
		High: before.high + weight*(after.high-before.high),
		Low:  before.low + weight*(after.low-before.low),
	}
	if centre, ok := d.frequency.next(element, before.centre); ok {
		d.tuner.centre = centre
	}
	if element, ok := d.softener.next(element); ok {
		d.out = append(d.out, element)
	}
}

// A frequencyTracker measures how far the phase turns between two elements on
// the same tone. That holds whatever the transmitter does at a change of tone.
type frequencyTracker struct {
	previous     Element
	turning      toneTurning
	strong, weak float64
	tunedSum     float64
	count        int
	estimate     float64
	measurements float64
}

func (f *frequencyTracker) next(e Element, tuned float64) (centre float64, ok bool) {
	const (
		elements = 50
		minRatio = 1.5 // below this the signal cannot be told from noise in half a second
		memory   = 6   // measurements
	)
	f.turning.add(f.previous, e)
	f.previous = e
	strong, weak := e.Powers()
	f.strong, f.weak, f.tunedSum = f.strong+strong, f.weak+weak, f.tunedSum+tuned
	if f.count++; f.count < elements {
		return 0, false
	}
	signal, noise := SignalAndNoise(f.strong, f.weak)
	if offset, both := f.turning.offset(); both && signal > minRatio*noise {
		if f.measurements == 0 {
			f.estimate, f.measurements = tuned, 1
		}
		f.measurements = min(f.measurements+1, memory)
		f.estimate += (f.tunedSum/elements + offset - f.estimate) / f.measurements
		ok = true
	}
	f.turning, f.strong, f.weak, f.tunedSum, f.count = toneTurning{}, 0, 0, 0, 0
	return f.estimate, ok
}

// toneTurning sums the phase steps within runs of each tone.
type toneTurning struct{ high, low complex128 }

func (t *toneTurning) add(previous, current Element) {
	wasHigh, isHigh := previous.IsHigh(), current.IsHigh()
	switch {
	case wasHigh && isHigh:
		t.high += current.High * cmplx.Conj(previous.High)
	case !wasHigh && !isHigh:
		t.low += current.Low * cmplx.Conj(previous.Low)
	}
}

// offset returns the tuning error in Hz, and whether both tones were heard. The
// tones count equally, so an error in the shift cancels.
func (t *toneTurning) offset() (hz float64, both bool) {
	high, low := cmplx.Abs(t.high), cmplx.Abs(t.low)
	return (cmplx.Phase(t.high) + cmplx.Phase(t.low)) / 2 / (2 * math.Pi) * Baud, min(high, low) > max(high, low)/20
}
