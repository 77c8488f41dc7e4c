package audio

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/hajimehoshi/go-mp3"
	"github.com/mewkiz/flac"
)

// survive turns a codec library's panic on a damaged file into an error.
func survive(format string, err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil && !errors.Is(*err, io.EOF) {
		*err = foreignFormat{name: format + " that the built-in decoder cannot read", cause: *err}
	}
}

type flacDecoder struct {
	stream  *flac.Stream
	samples []float32
}

func (r *Reader) openFLAC(source io.Reader) (err error) {
	defer survive("FLAC", &err)
	stream, err := flac.New(source)
	if err != nil {
		return fmt.Errorf("header: %s", err.Error()) // not to be taken for the end of the audio
	}
	r.Rate, r.Channels, r.decoder = int(stream.Info.SampleRate), int(stream.Info.NChannels), &flacDecoder{stream: stream}
	return nil
}

func (d *flacDecoder) frames() (samples []float32, err error) {
	defer survive("FLAC", &err)
	frame, err := d.stream.ParseNext()
	if err != nil {
		return nil, err
	}
	fullScale := float32(int64(1) << (d.stream.Info.BitsPerSample - 1))
	d.samples = d.samples[:0]
	for i := range int(frame.BlockSize) {
		for channel := range d.stream.Info.NChannels {
			d.samples = append(d.samples, float32(frame.Subframes[channel].Samples[i])/fullScale)
		}
	}
	return d.samples, nil
}

// startsMP3 looks for the header of a Layer III frame.
func startsMP3(source *bufio.Reader) bool {
	head, _ := source.Peek(3)
	return len(head) == 3 && head[0] == 0xff && head[1]&0xe6 == 0xe2 && head[2]>>4 != 0 && head[2]>>4 != 0xf
}

const lowestMPEG1Rate = 32000

type mp3Decoder struct{ pcm *pcmDecoder }

func (r *Reader) openMP3(source io.Reader) (err error) {
	defer survive("MP3", &err)
	stream, err := mp3.NewDecoder(source)
	if err != nil {
		return fmt.Errorf("header: %s", err.Error())
	}
	// The library gives 16-bit stereo whatever the file holds.
	r.Rate, r.Channels, r.decoder = stream.SampleRate(), 2, mp3Decoder{newPCMDecoder(stream, signed16, 2)}
	r.isMP3 = true
	if r.Rate < lowestMPEG1Rate {
		r.doubt = "the built-in decoder misreads some MP3 files of this low a sample rate: " + ffmpegAdvice()
	}
	return nil
}

func (d mp3Decoder) frames() (samples []float32, err error) {
	defer survive("MP3", &err)
	return d.pcm.frames()
}
