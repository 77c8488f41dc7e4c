package modem

import (
	"iter"
	"math"
	"math/cmplx"
)

const (
	burstHistory = 4096 // milliseconds
	// OffsetStep is the Hz between the tunings that a BurstReceiver watches.
	OffsetStep = 25
	// BurstLag is the most that Heard is behind the audio given to a Resampler.
	BurstLag = 0.007
)

// A BurstReceiver keeps the last four seconds of a channel, so that short bursts
// can be looked for, and read, as soon as they have ended.
//
// Its searching methods count in milliseconds from its first sample. Each describes
// the element that starts then, and gives zero for one that has not been heard.
type BurstReceiver struct {
	start    float64
	shift    float64
	tuner    *tuner
	notches  [2]*notch
	deafTo   float64
	baseband [burstHistory]complex128
	// inBand is the energy of the whole audio band in each millisecond.
	inBand      [burstHistory]float32
	bandSamples int
	samples     int
	tunings     []tuning
}

type tuning struct {
	high, low       correlator
	contrast, power [burstHistory]float32
}

// NewBurstReceiver returns a receiver whose first sample is at time start. It
// watches reach tunings on either side of the centre.
func NewBurstReceiver(centre, shift, start float64, reach int) *BurstReceiver {
	b := &BurstReceiver{start: start, shift: shift, tuner: newTuner(centre), tunings: make([]tuning, 2*reach+1)}
	b.notches = [2]*notch{newNotch(), newNotch()}
	for i := range b.tunings {
		offset := float64(i-reach) * OffsetStep
		b.tunings[i].high, b.tunings[i].low = newCorrelator(offset+shift/2), newCorrelator(offset-shift/2)
	}
	return b
}

// Process takes samples at BandRate, a second's worth at most. It cancels up to two steady carriers.
func (b *BurstReceiver) Process(band []float32) {
	for _, sample := range band {
		energy := &b.inBand[b.bandSamples/decimation%burstHistory]
		if b.bandSamples%decimation == 0 {
			*energy = 0
		}
		*energy += sample * sample
		b.bandSamples++
	}
	baseband := b.tuner.process(band)
	for i, sample := range baseband {
		n := b.samples + i
		first, second, deaf := b.notches[0], b.notches[1], b.Time(n) < b.deafTo
		// The second must not learn the carrier that the first is about to take.
		waits := !first.found && !second.found
		baseband[i] = second.cancel(heardSample{first.cancel(heardSample{sample, deaf}), deaf || waits})
		// A carrier would beat with the signal, and that would pass for a crash.
		b.inBand[n%burstHistory] -= float32((power(sample) - power(baseband[i])) * decimation / 2)
	}
	b.ProcessBaseband(baseband)
}

// Sending says that our own transmitter hides the channel from now until a time, so that no carrier is judged by that stretch.
func (b *BurstReceiver) Sending(until float64) { b.deafTo = until }

// Carriers returns the power that those which Process has lately cancelled would have given an element's two tones.
func (b *BurstReceiver) Carriers(offset float64) (high, low float64) {
	for _, notch := range b.notches {
		high, low = high+notch.powerAt(offset+b.shift/2), low+notch.powerAt(offset-b.shift/2)
	}
	return high, low
}

// SetShift changes the shift at which elements are read. The searching methods keep the first.
func (b *BurstReceiver) SetShift(hz float64) { b.shift = hz }

// Energy returns that of an element in the channel, and in the whole audio band. A tone alone gives
// the power of its correlation for both.
func (b *BurstReceiver) Energy(at float64) (channel, band float64) {
	first := b.Millisecond(at)
	for n := max(first, 0); n < min(first+samplesPerElement, b.samples); n++ {
		channel += power(b.baseband[n%burstHistory])
		band += float64(b.inBand[n%burstHistory])
	}
	// A real tone has half the power of the complex one.
	return samplesPerElement * channel, samplesPerElement * 2 * band / decimation
}

// Sweep gives the elements that start at each of count milliseconds, from the nearest to a time, as far as they have been heard.
func (b *BurstReceiver) Sweep(at, offset float64, count int) iter.Seq[Element] {
	return func(yield func(Element) bool) {
		high, low := newCorrelator(offset+b.shift/2), newCorrelator(offset-b.shift/2)
		first := b.Millisecond(at)
		for n := first; n < min(first+count+samplesPerElement-1, b.samples); n++ {
			var sample complex128
			if n >= 0 {
				sample = b.baseband[n%burstHistory]
			}
			start := n + 1 - samplesPerElement
			element := Element{At: b.Time(start), High: high.next(sample), Low: low.next(sample)}
			if start >= first && !yield(element) {
				return
			}
		}
	}
}

// ProcessBaseband takes a Channel's samples in their place.
func (b *BurstReceiver) ProcessBaseband(baseband []complex128) {
	for _, sample := range baseband {
		b.baseband[b.samples%burstHistory] = sample
		b.samples++
		slot := (b.Latest() + burstHistory) % burstHistory
		var greatest float32
		for i := range b.tunings {
			t := &b.tunings[i]
			high, low := power(t.high.next(sample)), power(t.low.next(sample))
			t.contrast[slot], t.power[slot] = float32(high-low), float32(high+low)
			greatest = max(greatest, t.power[slot])
		}
		// Far off tune a strong signal can still favour the right tone, faintly. That must not count as much.
		const offTune, silence = 0.3, 1e-9
		for i := range b.tunings {
			b.tunings[i].contrast[slot] /= max(b.tunings[i].power[slot], offTune*greatest) + silence
		}
	}
}

// Heard returns the time up to which the channel can be read.
func (b *BurstReceiver) Heard() float64 { return b.Time(b.samples) }

// Latest returns the millisecond at which the newest whole element starts.
func (b *BurstReceiver) Latest() int { return b.samples - samplesPerElement }

// Time converts a millisecond to a time.
func (b *BurstReceiver) Time(millisecond int) float64 {
	return b.start + float64(millisecond)/basebandRate
}

// Millisecond converts a time to the nearest millisecond.
func (b *BurstReceiver) Millisecond(time float64) int {
	return int(math.Round((time - b.start) * basebandRate))
}

// Contrast is +1 for the higher tone alone and -1 for the lower. In noise of any
// level it is uniform between the two, so thresholds on it need no calibration.
func (b *BurstReceiver) Contrast(tuning, millisecond int) float32 {
	if millisecond < 0 || millisecond > b.Latest() {
		return 0
	}
	return b.tunings[tuning+len(b.tunings)/2].contrast[uint(millisecond)%burstHistory]
}

// Power is that of both tones together.
func (b *BurstReceiver) Power(tuning, millisecond int) float32 {
	if millisecond < 0 || millisecond > b.Latest() {
		return 0
	}
	return b.tunings[tuning+len(b.tunings)/2].power[uint(millisecond)%burstHistory]
}

// Match is the mean contrast of a run of elements in favour of a pattern, true being the higher tone.
func (b *BurstReceiver) Match(tuning, millisecond int, pattern []bool) float32 {
	var sum float32
	for i, high := range pattern {
		if c := b.Contrast(tuning, millisecond+i*samplesPerElement); high {
			sum += c
		} else {
			sum -= c
		}
	}
	return sum / float32(len(pattern))
}

// Read returns count elements from time at, offset Hz from the centre. They have no soft values.
func (b *BurstReceiver) Read(at, offset float64, count int) []Element {
	elements := make([]Element, count)
	for i := range elements {
		start := at + float64(i)*ElementTime
		elements[i] = Element{At: start, High: b.correlate(start, offset+b.shift/2), Low: b.correlate(start, offset-b.shift/2)}
	}
	return elements
}

// ReadPhases is Read with the phases that a Demodulator gives.
func (b *BurstReceiver) ReadPhases(at, offset float64, count int) []Element {
	elements, high, low := b.Read(at, offset, count), offset+b.shift/2, offset-b.shift/2
	for i := range elements {
		e := &elements[i]
		middle := e.At - b.start + (samplesPerElement-1)/2.0/basebandRate
		e.High, e.Low = e.High*turn(fraction(high*middle)), e.Low*turn(fraction(low*middle))
		e.HighTurns, e.LowTurns = high*ElementTime, low*ElementTime
	}
	return elements
}

func fraction(turns float64) float64 { return turns - math.Floor(turns) }

func (b *BurstReceiver) correlate(at, hz float64) (sum complex128) {
	position := (at - b.start) * basebandRate
	first := math.Floor(position)
	oscillator, step := turn(fraction(-hz*first/basebandRate)), turn(-hz/basebandRate)
	for i := 0; i <= samplesPerElement; i++ {
		weight := min(first+float64(i)+1, position+samplesPerElement) - max(first+float64(i), position)
		if n := int(first) + i; n >= 0 && n < b.samples {
			sum += b.baseband[n%burstHistory] * oscillator * complex(weight, 0)
		}
		oscillator *= step
	}
	return sum
}

// Errors measures how much later, and how much higher, a burst is than where its
// elements were read. Timing comes from the changes of tone alone, so a lead-in
// tone does not pull it: a window astride one holds as much of each tone as of the other.
func (b *BurstReceiver) Errors(elements []Element, offset float64) (late, hz float64) {
	var turning toneTurning
	var imbalance, weight float64
	for i := 1; i < len(elements); i++ {
		before, after := elements[i-1], elements[i]
		turning.add(before, after)
		fell := before.IsHigh()
		if fell == after.IsHigh() {
			continue
		}
		astride := b.Read(after.At-ElementTime/2, offset, 1)[0]
		oldFull, newFull, oldPart, newPart := before.Low, after.High, astride.Low, astride.High
		if fell {
			oldFull, newFull, oldPart, newPart = before.High, after.Low, astride.High, astride.Low
		}
		// Each part is scaled by the other tone's strength, so that a faded tone does not pull either.
		imbalance += cmplx.Abs(oldPart)*cmplx.Abs(newFull) - cmplx.Abs(newPart)*cmplx.Abs(oldFull)
		weight += cmplx.Abs(oldFull) * cmplx.Abs(newFull)
	}
	if weight > 0 {
		late = min(max(imbalance/weight, -1), 1) * ElementTime / 2
	}
	if measured, both := turning.offset(); both {
		hz = measured
	}
	return late, hz
}
