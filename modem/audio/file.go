// Package audio reads and writes audio: files, streams and sound cards.
package audio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/modem"
)

// A Channel picks from audio that has several: 1 is the left, 2 the right.
type Channel int

// The usual choices. The zero Channel is the left.
const (
	Mix   Channel = -1
	Left  Channel = 1
	Right Channel = 2
)

// ParseChannel reads "left", "right", "mix" or a channel's number.
func ParseChannel(name string) (Channel, error) {
	if channel, ok := map[string]Channel{"left": Left, "right": Right, "mix": Mix}[strings.ToLower(name)]; ok {
		return channel, nil
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= maxChannels {
		return Channel(n), nil
	}
	return 0, fmt.Errorf("%q is not a channel: use left, right, mix or a number from 1", name)
}

const maxChannels = 64

// A decoder gives out interleaved samples of one format, full scale being 1.
type decoder interface {
	// frames returns the next whole frames, valid until the next call.
	frames() ([]float32, error)
}

// A Reader gives one channel of a recording, in constant memory.
type Reader struct {
	Rate     int
	Channels int

	decoder decoder
	channel Channel
	paired  bool // both channels are given, as IQ
	pending []float32
	peaks   []float32 // of each channel
}

// NewReader recognises WAV, FLAC and MP3 by their content. If rawRate is not zero,
// audio with no header is signed 16-bit little-endian mono at that rate.
func NewReader(source io.Reader, rawRate int, channel Channel) (*Reader, error) {
	buffered := bufio.NewReaderSize(source, 1<<16)
	head, err := buffered.Peek(4)
	if len(head) == 0 {
		if errors.Is(err, io.EOF) {
			err = errors.New("it is empty")
		}
		return nil, err
	}
	r := &Reader{channel: channel}
	switch magic := string(head); {
	case magic == "RIFF" || magic == "RF64":
		err = r.openWAV(buffered)
	case magic == "fLaC":
		err = r.openFLAC(buffered)
	case rawRate != 0:
		r.Rate, r.Channels, r.decoder, err = rawRate, 1, newPCMDecoder(buffered, signed16, 1), nil
	default:
		err = r.openTagged(buffered)
	}
	if err == nil {
		err = r.check()
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// openTagged opens the formats that may start with an ID3 tag.
func (r *Reader) openTagged(source *bufio.Reader) error {
	const tagHeader = 10
	head, _ := source.Peek(tagHeader)
	tagged := len(head) == tagHeader && bytes.HasPrefix(head, []byte("ID3"))
	if tagged {
		size := int(head[6])<<21 | int(head[7])<<14 | int(head[8])<<7 | int(head[9])
		_, _ = source.Discard(tagHeader + size) // a short file fails below
		head, _ = source.Peek(tagHeader)
	}
	switch {
	case bytes.HasPrefix(head, []byte("fLaC")):
		return r.openFLAC(source)
	case tagged || startsMP3(source):
		return r.openMP3(source)
	case bytes.HasPrefix(head, []byte("OggS")), bytes.HasPrefix(head, []byte("FORM")), bytes.HasPrefix(head, []byte("RIFX")), bytes.Contains(head, []byte("ftyp")):
		return errors.New("this kind of audio file is not supported: " + convertAdvice)
	}
	return errors.New("it is not WAV, FLAC or MP3; if it is raw 16-bit audio, give its sample rate")
}

const convertAdvice = "convert it, for example with `ffmpeg -i FILE out.wav`"

func (r *Reader) check() error {
	if int(r.channel) > r.Channels {
		return fmt.Errorf("it has no channel %d, only %d", r.channel, r.Channels)
	}
	err := modem.CheckRate(r.Rate)
	if err != nil && r.Channels == 2 && modem.CheckIQRate(r.Rate) == nil {
		return fmt.Errorf("%w; if this is IQ from an SDR, say so", err)
	}
	return err
}

// Read fills samples with what has arrived, and returns io.EOF at the end. A file
// that was cut short ends without an error.
func (r *Reader) Read(samples []float32) (int, error) {
	for len(r.pending) == 0 {
		var err error
		if r.pending, err = r.decoder.frames(); errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
			return 0, io.EOF
		} else if err != nil {
			return 0, err
		}
	}
	if r.paired {
		n := copy(samples[:len(samples)&^1], r.pending)
		r.pending = r.pending[n:]
		return n, nil
	}
	n := min(len(samples), len(r.pending)/r.Channels)
	if r.Channels == 1 {
		copy(samples, r.pending)
	} else {
		r.notePeaks(r.pending[:n*r.Channels])
		for i := range n {
			samples[i] = r.channel.of(r.pending[i*r.Channels : (i+1)*r.Channels])
		}
	}
	r.pending = r.pending[n*r.Channels:]
	return n, nil
}

func (r *Reader) notePeaks(frames []float32) {
	if r.peaks == nil {
		r.peaks = make([]float32, r.Channels)
	}
	for i, sample := range frames {
		r.peaks[i%r.Channels] = max(r.peaks[i%r.Channels], sample)
	}
}

// Advice returns what about the file itself may have kept it from decoding, or "".
func (r *Reader) Advice() string {
	const louder, mpeg1 = 4, 32000
	if len(r.peaks) > 0 && r.channel != Mix {
		if loudest := slices.Max(r.peaks); loudest > louder*r.peaks[max(r.channel, Left)-1] {
			return fmt.Sprintf("the sound is on channel %d (1 is the left, 2 the right): choose that channel", slices.Index(r.peaks, loudest)+1)
		}
	}
	if _, isMP3 := r.decoder.(mp3Decoder); isMP3 && r.Rate < mpeg1 {
		return "the MP3 library misreads some files of this low a sample rate: " + convertAdvice
	}
	return ""
}

func (c Channel) of(frame []float32) float32 {
	if c != Mix {
		return frame[max(c, Left)-1]
	}
	var sum float32
	for _, sample := range frame {
		sum += sample
	}
	return sum / float32(len(frame))
}

// sane keeps a float file's NaN or huge value from poisoning the filters.
func sane(sample float64) float32 {
	const limit = 1 << 16 // some programs store 16-bit values unscaled
	if math.IsNaN(sample) {
		return 0
	}
	return float32(min(max(sample, -limit), limit))
}
