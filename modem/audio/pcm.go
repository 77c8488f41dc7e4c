package audio

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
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
	d.format.decode(d.samples, d.bytes)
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
	signed16.decode(samples, pcm)
	return nil
}
