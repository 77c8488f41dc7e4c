package modem

// Decimation by two, with half-band FIR filters. Every other tap of such a filter is zero, and the rest are symmetrical,
// so an output costs one product for each pair of taps. The narrower the band that is wanted, the fewer pairs keep its
// aliases 60 dB down. Frequencies are shares of the input rate. Samples of IQ are two values, I first.

import "slices"

// The widest passband of a filter with 6 pairs of taps, with 4, and with 2.
const halfBandPass, mediumPass, narrowPass = 0.175, 0.127, 0.0635

// The taps at 1, 3, 5 and so on from the middle one, which is 1/2. They have the least greatest error over each passband.
var (
	sixPairs  = [6]float32{0.3129703, -0.0909567, 0.0410627, -0.0185747, 0.0072884, -0.0021258}
	fourPairs = [4]float32{0.3055624, -0.0727426, 0.0209221, -0.0038800}
	twoPairs  = [2]float32{0.2849423, -0.0352558}
)

// A halfBand has no delay: output n is centred on input 2n.
type halfBand struct {
	// filter fills out from the start of in. Each is written out, since the compiler unrolls no loop.
	filter func(out, in []float32)
	// These count values: in one sample, and under the filter.
	width, span  int
	pending, out []float32
}

func newHalfBand(iq bool, passband float64) *halfBand {
	filter, pairs, width := halveIQ, len(sixPairs), 2
	switch {
	case !iq:
		filter, width = halveAudio, 1
	case passband <= narrowPass:
		filter, pairs = halveNarrowIQ, len(twoPairs)
	case passband <= mediumPass:
		filter, pairs = halveMediumIQ, len(fourPairs)
	}
	return &halfBand{filter: filter, width: width, span: width * (4*pairs - 1), pending: make([]float32, width*(2*pairs-1))}
}

// appendTo appends the samples that in completes.
func (h *halfBand) appendTo(out, in []float32) []float32 {
	// Only the start of in is joined to what was left over, which saves copying the rest.
	leftOver, joined := len(h.pending), min(len(in), 2*h.span)
	h.pending = append(h.pending, in[:joined]...)
	out, used := h.run(out, h.pending)
	if joined == len(in) {
		h.pending = dropFront(h.pending, used)
		return out
	}
	in = in[used-leftOver:]
	out, used = h.run(out, in)
	h.pending = append(h.pending[:0], in[used:]...)
	return out
}

func (h *halfBand) run(out, in []float32) (_ []float32, used int) {
	made := max(len(in)-h.span+2*h.width, 0) / (2 * h.width) * h.width
	out = slices.Grow(out, made)[:len(out)+made]
	h.filter(out[len(out)-made:], in)
	return out, 2 * made
}

func halveAudio(out, in []float32) {
	const mid = 11
	t := sixPairs
	for n := range out {
		x := (*[2*mid + 1]float32)(in[2*n:])
		out[n] = 0.5*x[mid] + t[0]*(x[mid-1]+x[mid+1]) + t[1]*(x[mid-3]+x[mid+3]) + t[2]*(x[mid-5]+x[mid+5]) +
			(t[3]*(x[mid-7]+x[mid+7]) + t[4]*(x[mid-9]+x[mid+9]) + t[5]*(x[mid-11]+x[mid+11]))
	}
}

func halveIQ(out, in []float32) {
	const i, q = 22, 23 // the middle sample
	t := sixPairs
	for n := 1; n < len(out); n += 2 {
		x := (*[2*i + 2]float32)(in[2*n-2:])
		out[n-1] = 0.5*x[i] + t[0]*(x[i-2]+x[i+2]) + t[1]*(x[i-6]+x[i+6]) + t[2]*(x[i-10]+x[i+10]) +
			(t[3]*(x[i-14]+x[i+14]) + t[4]*(x[i-18]+x[i+18]) + t[5]*(x[i-22]+x[i+22]))
		out[n] = 0.5*x[q] + t[0]*(x[q-2]+x[q+2]) + t[1]*(x[q-6]+x[q+6]) + t[2]*(x[q-10]+x[q+10]) +
			(t[3]*(x[q-14]+x[q+14]) + t[4]*(x[q-18]+x[q+18]) + t[5]*(x[q-22]+x[q+22]))
	}
}

func halveMediumIQ(out, in []float32) {
	const i, q = 14, 15
	t0, t1, t2, t3 := fourPairs[0], fourPairs[1], fourPairs[2], fourPairs[3]
	for n := 1; n < len(out); n += 2 {
		x := (*[2*i + 2]float32)(in[2*n-2:])
		out[n-1] = 0.5*x[i] + t0*(x[i-2]+x[i+2]) + t1*(x[i-6]+x[i+6]) + (t2*(x[i-10]+x[i+10]) + t3*(x[i-14]+x[i+14]))
		out[n] = 0.5*x[q] + t0*(x[q-2]+x[q+2]) + t1*(x[q-6]+x[q+6]) + (t2*(x[q-10]+x[q+10]) + t3*(x[q-14]+x[q+14]))
	}
}

func halveNarrowIQ(out, in []float32) {
	const i, q = 6, 7
	t0, t1 := twoPairs[0], twoPairs[1]
	for n := 1; n < len(out); n += 2 {
		x := (*[2*i + 2]float32)(in[2*n-2:])
		out[n-1] = 0.5*x[i] + t0*(x[i-2]+x[i+2]) + t1*(x[i-6]+x[i+6])
		out[n] = 0.5*x[q] + t0*(x[q-2]+x[q+2]) + t1*(x[q-6]+x[q+6])
	}
}
