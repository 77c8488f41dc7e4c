package audio

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
)

// A sampleFormat is one way to store a little-endian sample.
type sampleFormat struct {
	size   int
	decode func([]byte) float32
}

var (
	unsigned8 = sampleFormat{1, func(b []byte) float32 { return (float32(b[0]) - 128) / (1 << 7) }}
	signed16  = sampleFormat{2, func(b []byte) float32 { return float32(int16(binary.LittleEndian.Uint16(b))) / (1 << 15) }}
	signed24  = sampleFormat{3, func(b []byte) float32 {
		return float32(int32(b[0])<<8|int32(b[1])<<16|int32(b[2])<<24) / (1 << 31)
	}}
	signed32 = sampleFormat{4, func(b []byte) float32 { return float32(int32(binary.LittleEndian.Uint32(b))) / (1 << 31) }}
	float32s = sampleFormat{4, func(b []byte) float32 { return sane(float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))) }}
	float64s = sampleFormat{8, func(b []byte) float32 { return sane(math.Float64frombits(binary.LittleEndian.Uint64(b))) }}
)

// A pcmDecoder never waits for more than one frame, so it suits a live stream.
type pcmDecoder struct {
	source    io.Reader
	format    sampleFormat
	frameSize int
	bytes     []byte
	held      int // the start of a frame, left by the last read
	samples   []float32
}

func newPCMDecoder(source io.Reader, format sampleFormat, channels int) *pcmDecoder {
	return &pcmDecoder{source: source, format: format, frameSize: format.size * channels, bytes: make([]byte, 1<<15)}
}

func (d *pcmDecoder) frames() ([]float32, error) {
	n, err := io.ReadAtLeast(d.source, d.bytes[d.held:], d.frameSize-d.held)
	if err != nil {
		return nil, err
	}
	n += d.held
	whole := n - n%d.frameSize
	count := whole / d.format.size
	d.samples = slices.Grow(d.samples[:0], count)[:count]
	if d.format.size == signed16.size { // the usual one, without a call for each sample
		for i := range d.samples {
			d.samples[i] = float32(int16(binary.LittleEndian.Uint16(d.bytes[2*i:]))) / (1 << 15)
		}
	} else {
		for i := range d.samples {
			d.samples[i] = d.format.decode(d.bytes[i*d.format.size:])
		}
	}
	d.held = copy(d.bytes, d.bytes[whole:n])
	return d.samples, nil
}

// AppendPCM appends samples as signed 16-bit little-endian, clipping at full scale.
func AppendPCM(pcm []byte, samples []float32) []byte {
	for _, sample := range samples {
		value := min(max(math.Round(float64(sample)*(1<<15)), math.MinInt16), math.MaxInt16)
		pcm = binary.LittleEndian.AppendUint16(pcm, uint16(int16(value)))
	}
	return pcm
}

// ReadPCM fills samples from signed 16-bit little-endian audio.
func ReadPCM(source io.Reader, samples []float32) error {
	pcm := make([]byte, signed16.size*len(samples))
	if _, err := io.ReadFull(source, pcm); err != nil {
		return err
	}
	for i := range samples {
		samples[i] = signed16.decode(pcm[signed16.size*i:])
	}
	return nil
}
