package audio

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

const (
	wavInteger    = 1
	wavFloat      = 3
	wavALaw       = 6
	wavMuLaw      = 7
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

// wavEncodings names some of those that are left to ffmpeg.
var wavEncodings = map[uint16]string{2: "Microsoft ADPCM", 0x11: "IMA ADPCM", 0x31: "GSM", 0x50: "MPEG", 0x55: "MP3"}

// wavData gives the samples of every data chunk in turn. KiwiSDR writes one for each 512 samples, with a time stamp between.
type wavData struct {
	source *bufio.Reader
	format wavFormat
	left   int64 // bytes in the present chunk
	padded bool  // its size is odd
}

func (r *Reader) openWAV(source *bufio.Reader) error {
	var riff [12]byte
	if _, err := io.ReadFull(source, riff[:]); err != nil {
		return errWAVHeader
	}
	if string(riff[8:]) != "WAVE" {
		return foreignFormat{name: "a RIFF file but not WAV"}
	}
	data := &wavData{source: source}
	if err := data.nextChunk(); errors.Is(err, io.EOF) || err == nil && data.format.Channels == 0 {
		return errWAVHeader
	} else if err != nil {
		return err
	}
	f := data.format
	format, ok := map[[2]uint16]sampleFormat{
		{wavInteger, 1}: unsigned8, {wavInteger, 2}: signed16, {wavInteger, 3}: signed24, {wavInteger, 4}: signed32,
		{wavFloat, 4}: float32s, {wavFloat, 8}: float64s, {wavALaw, 1}: aLaw, {wavMuLaw, 1}: muLaw,
	}[[2]uint16{f.Encoding, f.FrameSize / f.Channels}]
	if !ok {
		return foreignFormat{name: "WAV in the encoding " + cmp.Or(wavEncodings[f.Encoding], fmt.Sprintf("of type %d, with %d bits", f.Encoding, f.Bits))}
	}
	r.Rate, r.Channels, r.decoder = int(f.Rate), int(f.Channels), newPCMDecoder(data, format, int(f.Channels))
	return nil
}

func (d *wavData) Read(out []byte) (int, error) {
	if d.left == 0 {
		if err := d.nextChunk(); err != nil {
			return 0, err
		}
	}
	n, err := d.source.Read(out[:min(int64(len(out)), d.left)])
	d.left -= int64(n)
	return n, err
}

// nextChunk moves to the next samples.
func (d *wavData) nextChunk() error {
	const headerSize = 8
	for {
		if next, _ := d.source.Peek(1); d.padded && len(next) == 1 && next[0] == 0 { // some programs leave the padding out
			_, _ = d.source.Discard(1)
		}
		header, err := d.source.Peek(headerSize)
		if err != nil {
			return err
		}
		name, size := string(header[:4]), int64(binary.LittleEndian.Uint32(header[4:]))
		if !isChunk(name, size) {
			d.left = math.MaxInt64 // a recorder that was stopped has left too small a size, and the samples go on
			return nil
		}
		_, _ = d.source.Discard(headerSize)
		d.padded = size%2 == 1
		body := io.LimitReader(d.source, size)
		switch name {
		case "data":
			d.left = size
			if size == 0 || size >= wavUnknownLength {
				d.left = math.MaxInt64
			}
			return nil
		case "RIFF": // files that have been joined end to end
			body, d.padded = io.LimitReader(d.source, int64(len("WAVE"))), false
		case "fmt ":
			if err := d.readFormat(body); err != nil {
				return err
			}
		}
		if _, err := io.Copy(io.Discard, body); err != nil {
			return err
		}
	}
}

// isChunk tells a chunk's header from samples, some of which are printable too.
func isChunk(name string, size int64) bool {
	const largestOther = 1 << 26 // bytes, which holds any cover picture
	printable := !strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' })
	return name == "data" || name == "RIFF" || printable && size < largestOther
}

func (d *wavData) readFormat(body io.Reader) error {
	var f wavFormat
	if binary.Read(body, binary.LittleEndian, &f) != nil || f.Channels == 0 {
		return errWAVHeader
	}
	if f.Channels > maxChannels {
		return fmt.Errorf("it has %d channels, and the limit is %d: convert it, for example with `ffmpeg -i FILE -ac 1 out.wav`", f.Channels, maxChannels)
	}
	if f.Encoding == wavExtensible {
		var extension [10]byte // its size, the valid bits, a speaker mask, then the encoding
		if _, err := io.ReadFull(body, extension[:]); err != nil {
			return errWAVHeader
		}
		f.Encoding = binary.LittleEndian.Uint16(extension[8:])
	}
	if d.format.Channels != 0 && f != d.format {
		return errors.New("it is several WAV files joined together, in different formats: decode each by itself")
	}
	d.format = f
	return nil
}
