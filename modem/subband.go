package modem

import "math"

const (
	channelBins = 256
	// The filter is flat to the first of these beyond each tone, and shut from the second.
	flatBeyond, shutBeyond = 75.0, 145.0 // Hz
)

// A Channel is one signal's part of a Band, as complex baseband. Its sample n is
// centred on the millisecond that starts n ms after Start.
type Channel struct {
	band      *Band
	shift     float64
	reference float64 // the frequency that becomes zero
	bin       int     // the nearest to that
	frame     int     // the next to read
	start     float64

	fft        *fft
	points     []complex128
	overlap    [channelBins / 2]complex128
	pending    []complex128 // at the transform's own rate
	position   float64      // in pending, of the next sample
	oscillator complex128
	out        []complex128
}

// Channel returns one that starts with the oldest spectrum that is kept.
func (b *Band) Channel(centre, shift float64) *Channel {
	c := &Channel{
		band: b, shift: shift, reference: centre, bin: int(math.Round(centre / b.binHz)), frame: max(0, b.count-len(b.frames)),
		fft: newFFT(channelBins), points: make([]complex128, channelBins), pending: make([]complex128, 2, channelBins), oscillator: 1,
	}
	c.start = float64(c.frame-1) * b.frameTime()
	c.position = float64(len(c.pending)) + c.stride()/2
	return c
}

func (c *Channel) stride() float64 { return channelBins * c.band.binHz / basebandRate }

// Start returns the time of its first sample.
func (c *Channel) Start() float64 { return c.start }

// Reference returns the frequency that its baseband is taken about.
func (c *Channel) Reference() float64 { return c.reference }

// Next returns the samples of one more spectrum, filtered around a centre near the
// reference, or false if it has caught up. They are valid until the next call.
func (c *Channel) Next(centre float64) ([]complex128, bool) {
	if c.frame == c.band.count {
		return nil, false
	}
	c.choose(centre)
	c.frame++
	// The bins went in backwards, so the forward transform inverts them.
	wave := c.fft.transform(c.points)
	for i := range c.overlap {
		c.pending = append(c.pending, c.overlap[i]+wave[i])
	}
	copy(c.overlap[:], wave[len(c.overlap):])
	return c.resample(), true
}

// choose takes the signal's bins. It turns down a carrier or a neighbour on the
// filter's slopes until that is no stronger than the signal's own tones.
func (c *Channel) choose(centre float64) {
	const clearOfTone, stronger = 45, 3
	b := c.band
	frame, edge := b.frames[c.frame%len(b.frames)], c.shift/2
	span := func(reach float64) (from, to int) {
		from, to = int(math.Ceil((centre-reach)/b.binHz)), int(math.Floor((centre+reach)/b.binHz))
		return max(from, c.bin-channelBins/2+1, b.first) - b.first, min(to, c.bin+channelBins/2-1, b.first+len(frame)-1) - b.first
	}
	var own float32
	from, to := span(edge + clearOfTone/2)
	for i := from; i <= to; i++ {
		own += b.steady[i] / float32(to-from+1)
	}
	// Half a frame is a whole number of turns for an even bin, and half a turn more for an odd one.
	sign := float64(1 - 2*(c.bin*(c.frame+1)&1))
	clear(c.points)
	from, to = span(edge + shutBeyond)
	for i := from; i <= to; i++ {
		beyond := math.Abs(float64(b.first+i)*b.binHz-centre) - edge
		gain := min((shutBeyond-beyond)/(shutBeyond-flatBeyond), 1)
		if beyond > clearOfTone && b.steady[i] > stronger*own {
			gain *= float64(stronger * own / b.steady[i])
		}
		c.points[(c.bin-b.first-i)&(channelBins-1)] = scaled(complex128(frame[i]), sign*gain)
	}
}

func (c *Channel) resample() []complex128 {
	stride, step := c.stride(), turn((float64(c.bin)*c.band.binHz-c.reference)/basebandRate)
	position, oscillator, out := c.position, scaled(c.oscillator, 1/math.Sqrt(power(c.oscillator))), c.out[:0]
	for ; int(position)+2 < len(c.pending); position += stride {
		p, t := (*[4]complex128)(c.pending[int(position)-1:]), position-float64(int(position))
		// Lagrange's cubic.
		outer, inner := t*(t-1)/6, (t+1)*(t-2)/2
		value := scaled(p[0], -outer*(t-2)) + scaled(p[1], inner*(t-1)) + scaled(p[2], -inner*t) + scaled(p[3], outer*(t+1))
		out, oscillator = append(out, value*oscillator), oscillator*step
	}
	used := min(int(position)-1, len(c.pending))
	c.pending, c.position, c.oscillator, c.out = dropFront(c.pending, used), position-float64(used), oscillator, out
	return out
}
