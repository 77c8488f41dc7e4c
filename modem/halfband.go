package modem

// Decimation of IQ by two, with a half-band FIR filter. Every other tap of such a filter is zero, and the
// rest are symmetrical, so an output costs one product for each of halfBandPairs. Samples are pairs, I first.

// halfBandPairs gives 60 dB of rejection with a transition from 0.175 to 0.325 of the input rate.
const (
	halfBandPairs = 6
	halfBandSpan  = 2 * (4*halfBandPairs - 1) // values under the filter
)

var halfBandTaps = func() (taps [halfBandPairs]float32) {
	for i := range taps {
		taps[i] = float32(lowPassAt(float64(2*i+1), 0.25, 2*halfBandPairs))
	}
	return taps
}()

// A halfBand has no delay: output n is centred on input 2n.
type halfBand struct{ pending, out []float32 }

func newHalfBand() *halfBand { return &halfBand{pending: make([]float32, halfBandSpan/2-1)} }

// process returns the samples that in completes. They are valid until the next call.
func (h *halfBand) process(in []float32) []float32 {
	const mid = halfBandSpan/2 - 1
	pending, out, t := append(h.pending, in...), h.out[:0], halfBandTaps
	used := 0
	for ; used+halfBandSpan <= len(pending); used += 4 {
		x := (*[halfBandSpan]float32)(pending[used:])
		// Written out, since the compiler unrolls no loop and this is most of the cost of fast IQ.
		i := 0.5*x[mid] + t[0]*(x[mid-2]+x[mid+2]) + t[1]*(x[mid-6]+x[mid+6]) + t[2]*(x[mid-10]+x[mid+10]) +
			(t[3]*(x[mid-14]+x[mid+14]) + t[4]*(x[mid-18]+x[mid+18]) + t[5]*(x[mid-22]+x[mid+22]))
		q := 0.5*x[mid+1] + t[0]*(x[mid-1]+x[mid+3]) + t[1]*(x[mid-5]+x[mid+7]) + t[2]*(x[mid-9]+x[mid+11]) +
			(t[3]*(x[mid-13]+x[mid+15]) + t[4]*(x[mid-17]+x[mid+19]) + t[5]*(x[mid-21]+x[mid+23]))
		out = append(out, i, q)
	}
	h.pending, h.out = dropFront(pending, used), out
	return out
}

// A dcBlocker takes out an SDR's constant offset, which would otherwise be a carrier in the middle of its IQ.
type dcBlocker struct {
	mean    [2]float32 // of I and of Q
	samples float32    // that the mean is over so far
	longest float32
}

func (d *dcBlocker) clean(block []float32) {
	var sum [2]float32
	for i := 0; i+1 < len(block); i += 2 {
		block[i] -= d.mean[0]
		block[i+1] -= d.mean[1]
		sum[0] += block[i]
		sum[1] += block[i+1]
	}
	d.samples = min(d.samples+float32(len(block)/2), d.longest)
	for part := range d.mean {
		d.mean[part] += sum[part]/d.samples + tiny
	}
}
