// Package audio reads and writes audio: files, streams and sound cards.
package audio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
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
	isMP3   bool
	doubt   string // why its samples may be wrong
}

// NewReader recognises WAV, FLAC and MP3 by their content. If rawRate is not zero,
// audio with no header is signed 16-bit little-endian mono at that rate.
func NewReader(source io.Reader, rawRate int, channel Channel) (*Reader, error) {
	r, err := recognise(bufio.NewReaderSize(source, bufferSize), rawRate)
	if err == nil {
		err = r.choose(channel)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

const bufferSize = 1 << 16

// recognise reads the header, whatever rate and channels that gives.
func recognise(source *bufio.Reader, rawRate int) (*Reader, error) {
	head, err := source.Peek(signatureSize)
	if len(head) == 0 {
		if errors.Is(err, io.EOF) {
			err = errEmpty
		}
		return nil, err
	}
	r := new(Reader)
	switch {
	case isWAV(head):
		return r, r.openWAV(source)
	case bytes.HasPrefix(head, []byte("fLaC")):
		return r, r.openFLAC(source)
	case foreignName(head) != "":
		return nil, foreignFormat{name: foreignName(head)}
	case rawRate != 0 && !id3Tag.Match(head):
		r.Rate, r.Channels, r.decoder = rawRate, 1, newPCMDecoder(source, signed16, 1)
		return r, nil
	}
	return r, r.openTagged(source)
}

var (
	errEmpty = errors.New("it is empty")
	id3Tag   = regexp.MustCompile(`^ID3[\x02-\x04]\x00`)
)

func isWAV(head []byte) bool {
	return bytes.HasPrefix(head, []byte("RIFF")) || bytes.HasPrefix(head, []byte("RF64"))
}

// openTagged opens the formats that may start with an ID3 tag.
func (r *Reader) openTagged(source *bufio.Reader) error {
	const tagHeader = 10
	head, _ := source.Peek(tagHeader)
	tagged := len(head) == tagHeader && id3Tag.Match(head)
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
	case len(head) > 1 && head[0] == 0xff && head[1]&0xf6 == 0xf0: // the header of an ADTS frame
		return foreignFormat{name: "AAC"}
	}
	return foreignFormat{}
}

// choose makes it give one channel, as audio.
func (r *Reader) choose(channel Channel) error {
	if int(channel) > r.Channels {
		return fmt.Errorf("it has no channel %d, only %d", channel, r.Channels)
	}
	r.channel, r.paired = channel, false
	err := modem.CheckRecordingRate(r.Rate)
	if err != nil && r.Channels == 2 && modem.CheckIQRate(r.Rate) == nil {
		return fmt.Errorf("%w; if this is IQ from an SDR, say so (--iq, or iq in the config file)", err)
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
	const louder = 4
	if len(r.peaks) > 0 && r.channel != Mix {
		if loudest := slices.Max(r.peaks); loudest > louder*r.peaks[max(r.channel, Left)-1] {
			return fmt.Sprintf("the sound is on channel %d (1 is the left, 2 the right): choose that channel", slices.Index(r.peaks, loudest)+1)
		}
	}
	return r.doubt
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
