package audio

import (
	"bufio"
	"errors"
	"fmt"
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

// recogniseIQ reads the header of what is said to be IQ. Raw IQ needs its rate.
func recogniseIQ(source *bufio.Reader, iq IQ, rawRate int) (*Reader, error) {
	head, _ := source.Peek(len("RIFF"))
	switch {
	case len(head) == 0:
		return nil, errEmpty
	case isWAV(head) || iq == iqInWAV && string(head) == "fLaC":
		return recognise(source, 0)
	case iq == iqInWAV:
		return nil, errors.New("it is not a WAV file: if it is raw IQ, name its form (u8, s16 or f32) and give its rate")
	case rawRate == 0:
		return nil, errors.New("raw IQ does not say its sample rate: give that too (--rate, or rate in the config file)")
	}
	return &Reader{Rate: rawRate, Channels: 2, decoder: newPCMDecoder(source, rawIQ[iq], 2)}, nil
}

// pair makes it give samples in pairs, I first.
func (r *Reader) pair() error {
	if r.Channels != 2 {
		return fmt.Errorf("IQ has two channels and this has %d: if it is ordinary audio, leave out --iq, or iq in the config file", r.Channels)
	}
	r.paired = true
	return modem.CheckIQRate(r.Rate)
}
