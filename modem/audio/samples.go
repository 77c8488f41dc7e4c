package audio

import (
	"encoding/binary"
	"math"
	"slices"
)

// A sampleFormat is one way to store a sample. It is little-endian unless it says otherwise.
type sampleFormat struct {
	size int
	// decode fills samples from the start of stored, which it may change.
	decode func(samples []float32, stored []byte)
}

var (
	unsigned8  = byTable(func(b byte) float32 { return (float32(b) - 128) / (1 << 7) })
	signed8    = byTable(func(b byte) float32 { return float32(int8(b)) / (1 << 7) })
	muLaw      = byTable(expandMuLaw)
	aLaw       = byTable(expandALaw)
	signed16   = sampleFormat{2, decodeSigned16}
	unsigned16 = bySample(2, func(b []byte) float32 { return float32(binary.LittleEndian.Uint16(b))/(1<<15) - 1 })
	signed24   = bySample(3, func(b []byte) float32 { return float32(int32(b[0])<<8|int32(b[1])<<16|int32(b[2])<<24) / (1 << 31) })
	signed32   = bySample(4, func(b []byte) float32 { return float32(int32(binary.LittleEndian.Uint32(b))) / (1 << 31) })
	unsigned32 = bySample(4, func(b []byte) float32 { return float32(float64(binary.LittleEndian.Uint32(b))/(1<<31) - 1) })
	float32s   = bySample(4, func(b []byte) float32 { return sane(float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))) })
	float64s   = bySample(8, func(b []byte) float32 { return sane(math.Float64frombits(binary.LittleEndian.Uint64(b))) })
)

// decodeSigned16 is written out, four at a time, since it is the usual one.
func decodeSigned16(samples []float32, stored []byte) {
	const scale = 1.0 / (1 << 15)
	for ; len(samples) >= 4 && len(stored) >= 8; samples, stored = samples[4:], stored[8:] {
		four := binary.LittleEndian.Uint64(stored)
		samples[0], samples[1] = scale*float32(int16(four)), scale*float32(int16(four>>16))
		samples[2], samples[3] = scale*float32(int16(four>>32)), scale*float32(int16(four>>48))
	}
	for i := range samples {
		samples[i] = scale * float32(int16(binary.LittleEndian.Uint16(stored[2*i:])))
	}
}

func byTable(value func(byte) float32) sampleFormat {
	var table [256]float32
	for b := range table {
		table[b] = value(byte(b))
	}
	return sampleFormat{1, func(samples []float32, stored []byte) {
		// An SDR gives millions in a second, so they are taken four at a time.
		for ; len(samples) >= 4 && len(stored) >= 4; samples, stored = samples[4:], stored[4:] {
			samples[0], samples[1], samples[2], samples[3] = table[stored[0]], table[stored[1]], table[stored[2]], table[stored[3]]
		}
		for i := range samples {
			samples[i] = table[stored[i]]
		}
	}}
}

func bySample(size int, value func([]byte) float32) sampleFormat {
	return sampleFormat{size, func(samples []float32, stored []byte) {
		for i := range samples {
			samples[i] = value(stored[i*size:])
		}
	}}
}

func (f sampleFormat) bigEndian() sampleFormat {
	return sampleFormat{f.size, func(samples []float32, stored []byte) {
		for sample := range slices.Chunk(stored[:len(samples)*f.size], f.size) {
			slices.Reverse(sample)
		}
		f.decode(samples, stored)
	}}
}

// expandMuLaw follows G.711: all bits inverted, then a sign, a segment of three bits and a step of four. Full scale is 2^13.
func expandMuLaw(b byte) float32 {
	const bias = 33
	b = ^b
	size := float32((2*int(b&15)+bias)<<(b>>4&7)-bias) / (1 << 13)
	if b >= 0x80 {
		return -size
	}
	return size
}

// expandALaw is the same for A-law, in which every other bit is inverted, and the first segment has the second's steps. Full scale is 2^12.
func expandALaw(b byte) float32 {
	b ^= 0x55
	size := 2*int(b&15) + 1
	if segment := b >> 4 & 7; segment > 0 {
		size = (size + 32) << (segment - 1)
	}
	if b < 0x80 {
		size = -size
	}
	return float32(size) / (1 << 12)
}

// sane keeps a float file's NaN or huge value from poisoning the filters.
func sane(sample float64) float32 {
	const limit = 1 << 16 // some programs store 16-bit values unscaled
	if math.IsNaN(sample) {
		return 0
	}
	if math.Abs(sample) > limit {
		return float32(math.Copysign(limit, sample))
	}
	return float32(sample)
}
