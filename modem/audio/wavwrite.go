package audio

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
)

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
