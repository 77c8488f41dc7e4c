package audio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
)

const (
	wavInteger    = 1
	wavFloat      = 3
	wavExtensible = 0xfffe
	// Programs that stream a WAV write 0, or a length close under 2 or 4 GiB.
	wavUnknownLength = 0x7fff0000
)

var errWAVHeader = errors.New("its WAV header is damaged or cut short")

type wavChunk struct {
	Name [4]byte
	Size uint32
}

type wavFormat struct {
	Encoding, Channels uint16
	Rate, ByteRate     uint32
	FrameSize, Bits    uint16
}

func (r *Reader) openWAV(source io.Reader) error {
	var riff [12]byte
	if _, err := io.ReadFull(source, riff[:]); err != nil {
		return errWAVHeader
	}
	if string(riff[8:]) != "WAVE" {
		return errors.New("it is a RIFF file but not WAV audio: " + convertAdvice)
	}
	var format sampleFormat
	for {
		var chunk wavChunk
		if binary.Read(source, binary.LittleEndian, &chunk) != nil {
			return errWAVHeader
		}
		body := io.LimitReader(source, int64(chunk.Size)+int64(chunk.Size%2))
		switch string(chunk.Name[:]) {
		case "fmt ":
			var err error
			if format, err = r.readWAVFormat(body); err != nil {
				return err
			}
		case "data":
			if format.size == 0 {
				return errWAVHeader
			}
			if chunk.Size != 0 && chunk.Size < wavUnknownLength {
				source = io.LimitReader(source, int64(chunk.Size))
			}
			r.decoder = newPCMDecoder(source, format, r.Channels)
			return nil
		}
		if _, err := io.Copy(io.Discard, body); err != nil {
			return err
		}
	}
}

func (r *Reader) readWAVFormat(body io.Reader) (sampleFormat, error) {
	var f wavFormat
	if binary.Read(body, binary.LittleEndian, &f) != nil || f.Channels == 0 {
		return sampleFormat{}, errWAVHeader
	}
	if f.Channels > maxChannels {
		return sampleFormat{}, fmt.Errorf("it has %d channels, and the limit is %d: %s", f.Channels, maxChannels, convertAdvice)
	}
	if f.Encoding == wavExtensible {
		var extension [10]byte // its size, the valid bits, a speaker mask, then the encoding
		if _, err := io.ReadFull(body, extension[:]); err != nil {
			return sampleFormat{}, errWAVHeader
		}
		f.Encoding = binary.LittleEndian.Uint16(extension[8:])
	}
	r.Rate, r.Channels = int(f.Rate), int(f.Channels)
	format, ok := map[[2]uint16]sampleFormat{
		{wavInteger, 1}: unsigned8, {wavInteger, 2}: signed16, {wavInteger, 3}: signed24, {wavInteger, 4}: signed32,
		{wavFloat, 4}: float32s, {wavFloat, 8}: float64s,
	}[[2]uint16{f.Encoding, f.FrameSize / f.Channels}]
	if !ok {
		return format, fmt.Errorf("its WAV encoding (type %d, %d bits) is not supported: %s", f.Encoding, f.Bits, convertAdvice)
	}
	return format, nil
}

const headerAfterSize = 36

func wavSamples(rate int, seconds float64) (int64, error) {
	count := int64(seconds * float64(rate))
	if 2*count+headerAfterSize > math.MaxUint32 {
		return 0, errors.New("the audio would pass the 4 GiB that a WAV file can hold: use a lower sample rate or less text")
	}
	return count, nil
}

// CreateWAV is WriteWAV to a new file.
func CreateWAV(path string, rate int, seconds float64, fill func([]float32)) error {
	if _, err := wavSamples(rate, seconds); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(WriteWAV(file, rate, seconds, fill), file.Close())
}

// WriteWAV writes 16-bit mono audio, which fill supplies in pieces.
func WriteWAV(out io.Writer, rate int, seconds float64, fill func([]float32)) error {
	count, err := wavSamples(rate, seconds)
	if err != nil {
		return err
	}
	header := struct {
		RIFF        wavChunk
		Wave        [4]byte
		FormatChunk wavChunk
		Format      wavFormat
		Data        wavChunk
	}{
		wavChunk{[4]byte([]byte("RIFF")), uint32(2*count + headerAfterSize)},
		[4]byte([]byte("WAVE")),
		wavChunk{[4]byte([]byte("fmt ")), 16},
		wavFormat{wavInteger, 1, uint32(rate), uint32(2 * rate), 2, 16},
		wavChunk{[4]byte([]byte("data")), uint32(2 * count)},
	}
	err = binary.Write(out, binary.LittleEndian, header)
	samples := make([]float32, 1<<15)
	var pcm []byte
	for ; count > 0 && err == nil; count -= int64(len(samples)) {
		samples = samples[:min(int64(len(samples)), count)]
		fill(samples)
		pcm = AppendPCM(pcm[:0], samples)
		_, err = out.Write(pcm)
	}
	return err
}
