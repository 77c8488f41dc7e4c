package modem

// BandRate is the sample rate that every receiving stage starts from.
const BandRate = 8000

const resamplerPhases = 256

// A Resampler brings audio to BandRate, keeping everything below 3200 Hz.
type Resampler struct {
	rate     int
	taps     [][]float32 // by the fraction of an input sample
	pending  []float32
	position int // of the next output in pending, in 1/BandRate of an input sample
	out      []float32
}

// NewResampler returns a resampler for audio at the given rate.
func NewResampler(rate int) *Resampler {
	r := &Resampler{rate: rate}
	if rate == BandRate {
		return r
	}
	const transition = 1600 // Hz: what folds down from 4800 Hz stays above 3200
	half := (rate*18/10/transition/2 + 1) * 2
	for phase := range resamplerPhases {
		taps := make([]float32, 2*half)
		for i := range taps {
			offset := float64(i-half+1) - float64(phase)/resamplerPhases
			taps[i] = float32(lowPassAt(offset, min(BandRate/2/float64(rate), 0.5), float64(half)))
		}
		r.taps = append(r.taps, taps)
	}
	r.pending = make([]float32, half-1)
	return r
}

// Process returns the samples that in completes. They are valid until the next call.
func (r *Resampler) Process(in []float32) []float32 {
	if r.taps == nil {
		return in
	}
	r.pending = append(r.pending, in...)
	r.out = r.out[:0]
	for ; r.position/BandRate+len(r.taps[0]) <= len(r.pending); r.position += r.rate {
		taps := r.taps[r.position%BandRate*resamplerPhases/BandRate]
		r.out = append(r.out, dot(taps, r.pending[r.position/BandRate:]))
	}
	used := r.position / BandRate
	r.pending = dropFront(r.pending, used)
	r.position -= used * BandRate
	return r.out
}
