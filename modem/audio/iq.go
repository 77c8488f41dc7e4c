package audio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sitorgate/sitorgate/modem"
)

// IQ is how a software-defined radio's samples are stored. It is empty for audio.
type IQ string

// iqInWAV is a WAV file or stream with I on the left and Q on the right. The rest are raw and little-endian.
const iqInWAV IQ = "wav"

var rawIQ = map[IQ]sampleFormat{"u8": unsigned8, "s16": signed16, "f32": float32s}

// ParseIQ reads wav, u8, s16 or f32.
func ParseIQ(name string) (IQ, error) {
	iq := IQ(strings.ToLower(name))
	if _, raw := rawIQ[iq]; !raw && iq != iqInWAV {
		return "", fmt.Errorf("%q is not a form of IQ: use wav, u8, s16 or f32", name)
	}
	return iq, nil
}

// newIQReader returns a reader that gives samples in pairs, I first. Raw IQ needs its rate.
func newIQReader(source io.Reader, iq IQ, rawRate int) (*Reader, error) {
	buffered := bufio.NewReaderSize(source, 1<<16)
	head, _ := buffered.Peek(4)
	r := &Reader{Rate: rawRate, Channels: 2, paired: true}
	switch {
	case len(head) == 0:
		return nil, errors.New("it is empty")
	case string(head) == "RIFF" || string(head) == "RF64":
		if err := r.openWAV(buffered); err != nil {
			return nil, err
		}
	case iq == iqInWAV:
		return nil, errors.New("it is not a WAV file: if it is raw IQ, name its form (u8, s16 or f32) and give its rate")
	case rawRate == 0:
		return nil, errors.New("raw IQ does not say its sample rate: give that too")
	default:
		r.decoder = newPCMDecoder(buffered, rawIQ[iq], 2)
	}
	if r.Channels != 2 {
		return nil, fmt.Errorf("IQ has two channels and this has %d: if it is ordinary audio, do not ask for IQ", r.Channels)
	}
	return r, modem.CheckIQRate(r.Rate)
}
