package modem

// Fast-convolution filtering: a Channel weights one signal's bins of a Band, inverts them, overlaps and adds the
// results, and resamples those to complex baseband at 1000 Hz. The weights also turn down what is strong beside the signal.

import (
	"math"
	"slices"
)

const (
	channelBins = 256
	// The filter is flat to the first of these beyond each tone, and shut from the second.
	flatBeyond, shutBeyond = 75.0, 145.0 // Hz
	// toneReach is the Hz beyond a tone that hold most of its power.
	toneReach = 45
	// outerLimit is how many times the mean power of the signal's own bins one beyond toneReach may have.
	outerLimit = 3
	// weighEvery is the frames for which the weights are kept: about half a second.
	weighEvery = 4
)

// A Channel is one signal's part of a Band, as complex baseband. Its sample n is
// centred on the millisecond that starts n ms after Start.
type Channel struct {
	band      *Band
	shift     float64
	reference float64 // the frequency that becomes zero
	bin       int     // the nearest to that
	frame     int     // the next to read
	lag       int     // the frames that it leaves unread
	start     float64

	excisor     *excisor  // nil if carriers within the signal are left
	weights     []float64 // of the band's bins from firstWeight
	firstWeight int
	sorted      []float32

	fft        *fft
	points     []complex64
	overlap    overlap
	pending    []complex128 // at the transform's own rate
	position   float64      // in pending, of the next sample
	oscillator complex128
	out        []complex128
}

// Channel returns one that starts with the oldest spectrum that is kept.
func (b *Band) Channel(centre, shift float64) *Channel {
	c := &Channel{
		band: b, shift: shift, reference: centre, bin: int(math.Round(centre / b.binHz)), frame: max(0, b.count-len(b.frames)),
		fft: newFFT(channelBins), points: make([]complex64, channelBins), pending: make([]complex128, 2, channelBins), oscillator: 1,
	}
	c.start = float64(c.frame-1) * b.frameTime()
	c.position = float64(len(c.pending)) + c.stride()/2
	return c
}

// ExciseCarriers has it turn down any steady tone within the signal too, and not only one beside it. Call it before Next.
// The channel then stays about half a second behind the band, so that its weights are ready when a carrier starts.
func (c *Channel) ExciseCarriers() { c.excisor, c.lag = new(excisor), weighEvery }

// stride returns the samples of the inverse transform in one of baseband.
func (c *Channel) stride() float64 { return channelBins * c.band.binHz / basebandRate }

// Start returns the time of its first sample.
func (c *Channel) Start() float64 { return c.start }

// Reference returns the frequency that its baseband is taken about.
func (c *Channel) Reference() float64 { return c.reference }

// Next returns the samples of one more spectrum, filtered around a centre near the
// reference, or false if it has caught up. They are valid until the next call.
func (c *Channel) Next(centre float64) ([]complex128, bool) {
	b := c.band
	if c.frame >= b.count-c.lag {
		return nil, false
	}
	if c.weights == nil || c.frame%weighEvery == 0 {
		c.weigh(centre)
	}
	earlier := len(c.pending)
	c.pending = c.invert(c.pending, c.frame, c.weights, &c.overlap)
	if c.excisor != nil {
		c.excisor.excise(c, c.pending[earlier:])
	}
	c.frame++
	return c.resample(), true
}

// An overlap is the second half of the last inverse transform.
type overlap [channelBins / 2]complex64

// invert appends the samples that one spectrum completes, through some weights.
func (c *Channel) invert(samples []complex128, number int, weights []float64, earlier *overlap) []complex128 {
	b := c.band
	// Half a frame is a whole number of turns for an even bin, and half a turn more for an odd one.
	sign := float64(1 - 2*(c.bin*(number+1)&1))
	frame := b.frames[number%len(b.frames)]
	clear(c.points)
	for i, weight := range weights {
		// The bins go in backwards, so the forward transform inverts them.
		z, by := frame[c.firstWeight+i], float32(sign*weight)
		c.points[(c.bin-b.first-c.firstWeight-i)&(channelBins-1)] = complex(real(z)*by, imag(z)*by)
	}
	wave := c.fft.transform(c.points)
	for i := range earlier {
		samples = append(samples, complex128(wave[i]+earlier[i]))
	}
	copy(earlier[:], wave[len(earlier):])
	return samples
}

// span returns the first and the last of the band's bins that are within reach of a centre.
func (c *Channel) span(centre, reach float64) (from, to int) {
	b := c.band
	from = max(int(math.Ceil((centre-reach)/b.binHz)), c.bin-channelBins/2+1, b.first)
	to = min(int(math.Floor((centre+reach)/b.binHz)), c.bin+channelBins/2-1, b.first+len(b.power)-1)
	return from - b.first, to - b.first
}

// weigh shapes the filter. A bin k times over its limit gets the weight 1/k, so the stronger a carrier is, the less of it is left.
func (c *Channel) weigh(centre float64) {
	b, edge := c.band, c.shift/2
	low, high := c.toneLevel(centre-edge), c.toneLevel(centre+edge)
	limit := outerLimit * (low.mean + high.mean) / 2
	from, to := c.span(centre, edge+shutBeyond)
	c.weights, c.firstWeight = c.weights[:0], from
	for i := from; i <= to; i++ {
		beyond := math.Abs(float64(b.first+i)*b.binHz-centre) - edge
		weight := min((shutBeyond-beyond)/(shutBeyond-flatBeyond), 1)
		if beyond > toneReach && b.meanPower[i] > limit {
			weight *= float64(limit / b.meanPower[i])
		}
		c.weights = append(c.weights, weight)
	}
	if c.excisor != nil {
		c.excisor.find(c, centre, max(low.median, high.median)/(min(low.median, high.median)+leastPower))
	}
}

// A toneLevel is the power in one tone's bins, measured in two ways that a carrier among them hardly moves.
type toneLevel struct{ median, mean float32 }

func (c *Channel) toneLevel(hz float64) (level toneLevel) {
	const most = 16 // times the median that one bin adds to the mean
	from, to := c.span(hz, toneReach)
	if to < from {
		return level
	}
	level.median = c.median(from, to)
	for _, power := range c.sorted {
		level.mean += min(power, most*level.median) / float32(len(c.sorted))
	}
	return level
}

// median is that of the mean power in a span of bins, which it leaves in sorted.
func (c *Channel) median(from, to int) float32 {
	c.sorted = append(c.sorted[:0], c.band.meanPower[max(from, 0):min(to+1, len(c.band.meanPower))]...)
	slices.Sort(c.sorted)
	return c.sorted[len(c.sorted)/2]
}

// resample interpolates by Lagrange's cubic, and moves the reference from its bin's middle to zero.
func (c *Channel) resample() []complex128 {
	stride, step := c.stride(), turn((float64(c.bin)*c.band.binHz-c.reference)/basebandRate)
	position, out := c.position, c.out[:0]
	oscillator := scaled(c.oscillator, 1/math.Sqrt(power(c.oscillator)))
	for ; int(position)+2 < len(c.pending); position += stride {
		p := (*[4]complex128)(c.pending[int(position)-1:])
		t := position - float64(int(position))
		outer, inner := t*(t-1)*(1.0/6), (t+1)*(t-2)*0.5
		value := scaled(p[0], -outer*(t-2)) + scaled(p[1], inner*(t-1)) + scaled(p[2], -inner*t) + scaled(p[3], outer*(t+1))
		out = append(out, value*oscillator)
		oscillator *= step
	}
	used := min(int(position)-1, len(c.pending))
	c.pending, c.position = dropFront(c.pending, used), position-float64(used)
	c.oscillator, c.out = oscillator, out
	return out
}
