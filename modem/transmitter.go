package modem

import "math"

// RampTime is how long a burst takes to rise and to fall. The ramps lie outside
// the elements, so the first and last have their full energy.
const RampTime = 0.004

// A Burst is one unbroken transmission.
type Burst struct {
	At       float64 // when the first element starts
	Elements []bool  // true for B
	// Lead is how long the first element's tone is sent before At. The key-up ramp is part of it.
	Lead  float64
	Tones Tones
}

// Start returns when the burst's audio begins.
func (b Burst) Start() float64 { return b.At - max(b.Lead, RampTime) }

// End returns when the last element ends. The key-down ramp follows.
func (b Burst) End() float64 { return b.At + float64(len(b.Elements))*ElementTime }

// A Transmitter turns bursts into phase-continuous audio.
type Transmitter struct {
	rate   float64
	level  float64
	sample int64
	phase  float64 // in turns
	queue  []Burst
}

// NewTransmitter returns a silent transmitter. Level is the peak, from 0 to 1.
func NewTransmitter(rate int, level float64) *Transmitter {
	return &Transmitter{rate: float64(rate), level: level}
}

// Now returns the time of the next sample.
func (t *Transmitter) Now() float64 { return float64(t.sample) / t.rate }

// Send queues a burst behind the others. If it should have started already, it
// gets a shorter lead; its elements never move.
func (t *Transmitter) Send(b Burst) {
	if len(b.Elements) > 0 {
		b.Lead = min(b.Lead, b.At-t.Now())
		t.queue = append(t.queue, b)
	}
}

// Pending returns when the queued audio starts and ends, if there is any.
func (t *Transmitter) Pending() (from, until float64, ok bool) {
	if len(t.queue) == 0 {
		return 0, 0, false
	}
	return t.queue[0].Start(), t.queue[len(t.queue)-1].End() + RampTime, true
}

// Abort drops what is queued. A burst on the air ends with its current element.
func (t *Transmitter) Abort() {
	if len(t.queue) == 0 || t.queue[0].Start() >= t.Now() {
		t.queue = nil
		return
	}
	b := t.queue[0]
	begun := max(1, int((t.Now()-b.At)*Baud)+1)
	b.Elements = b.Elements[:min(begun, len(b.Elements))]
	t.queue = []Burst{b}
}

// Fill writes the next samples.
func (t *Transmitter) Fill(out []float32) {
	for i := range out {
		out[i] = 0
		if len(t.queue) > 0 {
			out[i] = t.next(&t.queue[0])
		}
		t.sample++
	}
}

func (t *Transmitter) next(b *Burst) float32 {
	now := t.Now()
	sinceStart, untilSilence := now-b.Start(), b.End()+RampTime-now
	if untilSilence <= 0 {
		t.queue = t.queue[1:]
		return 0
	}
	if sinceStart <= 0 {
		return 0
	}
	value := t.level * math.Sin(2*math.Pi*t.phase)
	if edge := min(sinceStart, untilSilence); edge < RampTime {
		value *= 0.5 - 0.5*math.Cos(math.Pi*edge/RampTime)
	}
	element := min(max(int((now+0.5/t.rate-b.At)*Baud), 0), len(b.Elements)-1)
	hz := b.Tones.Centre - b.Tones.Shift/2
	if b.Elements[element] != b.Tones.Reversed {
		hz += b.Tones.Shift
	}
	if t.phase += hz / t.rate; t.phase >= 1 {
		t.phase--
	}
	return float32(value)
}
