package audio

// The formats that are not built in go through ffmpeg, if it is installed.

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
)

func ffmpegAdvice() string {
	if hasFFmpeg() { // and yet it was not used: the fault came in mid-file, or the caller is a library
		return "convert it with `ffmpeg -i FILE out.wav`"
	}
	return "install ffmpeg, which Sitorgate then uses automatically, or save the audio as 16-bit WAV"
}

// A foreignFormat is the error for one that is not built in.
type foreignFormat struct {
	name  string // empty if it was not recognised
	cause error
}

func (f foreignFormat) Error() string {
	switch {
	case f.name == "":
		return "it is not WAV, FLAC or MP3; if it is raw 16-bit audio, give its sample rate, " +
			"and if it is another format, " + ffmpegAdvice()
	case f.cause != nil:
		return fmt.Sprintf("it is %s (%v): %s", f.name, f.cause, ffmpegAdvice())
	}
	return fmt.Sprintf("it is %s: %s", f.name, ffmpegAdvice())
}

func (f foreignFormat) Unwrap() error { return f.cause }

const (
	signatureSize = 8
	mp3Name       = "MP3"
	mp4Name       = "MP4 (m4a)"
)

// signatures are long enough that raw audio does not start with one.
var signatures = []struct {
	offset      int
	bytes, name string
}{
	{0, "OggS", "Ogg (Vorbis or Opus)"}, {4, "ftyp", mp4Name}, {0, "FORM", "AIFF"}, {0, "RIFX", "big-endian WAV"}, {0, "riff", "Wave64"},
	{0, ".snd", "Sun AU"}, {0, "caff", "CAF"}, {0, "#!AMR", "AMR"}, {0, "wvpk", "WavPack"},
	{0, "\x1a\x45\xdf\xa3", "Matroska or WebM"}, {0, "\x30\x26\xb2\x75", "WMA"},
}

func foreignName(head []byte) string {
	for _, s := range signatures {
		if len(head) > s.offset && bytes.HasPrefix(head[s.offset:], []byte(s.bytes)) {
			return s.name
		}
	}
	return ""
}

func hasFFmpeg() bool {
	_, err := exec.LookPath("ffmpeg")
	return err == nil
}

// A conversion is a running ffmpeg, read as a WAV stream.
type conversion struct {
	command *exec.Cmd
	output  io.Reader
	said    lastLine
	wait    func() error
}

// convert returns a reader of what ffmpeg makes of a stream. The caller closes the conversion.
func convert(source io.Reader, format foreignFormat) (*Reader, *conversion, error) {
	// With only these protocols, a playlist cannot make it open another file or the network.
	input := "-protocol_whitelist pipe -i pipe:0"
	if format.name == mp4Name { // whose index is often at its end
		input = "-protocol_whitelist pipe,cache -read_ahead_limit -1 -i cache:pipe:0"
	}
	if format.name == mp3Name { // which the built-in decoder gives as stereo too
		input += " -ac 2"
	}
	c := &conversion{command: exec.Command("ffmpeg", strings.Fields("-nostdin -v error "+input+" -map 0:a:0 -c:a pcm_f32le -f wav pipe:1")...)}
	c.command.Stderr, c.wait = &c.said, sync.OnceValue(c.command.Wait)
	feed, err := c.command.StdinPipe()
	if err == nil {
		c.output, err = c.command.StdoutPipe()
	}
	if err == nil {
		err = c.command.Start()
	}
	if err != nil {
		return nil, nil, fmt.Errorf("cannot run ffmpeg: %w", err)
	}
	go func() {
		_, _ = io.Copy(feed, source) // if ffmpeg has stopped reading, it says why
		_ = feed.Close()
	}()
	reader, err := recognise(bufio.NewReaderSize(c, bufferSize), 0)
	if err == nil {
		return reader, c, nil
	}
	_ = c.Close()
	if format.name == "" {
		return nil, nil, errors.New("it is not WAV, FLAC or MP3, nor anything that ffmpeg reads; " +
			"if it is raw 16-bit audio, give its sample rate")
	}
	return nil, nil, fmt.Errorf("it is %s, and may be damaged or cut short: %w", format.name, err)
}

func (c *conversion) Read(out []byte) (int, error) {
	n, err := c.output.Read(out)
	if err != nil && c.wait() != nil {
		err = fmt.Errorf("ffmpeg said %q", c.said.text)
	} else if err != nil {
		err = io.EOF
	}
	return n, err
}

func (c *conversion) Close() error {
	_ = c.command.Process.Kill() // it may have ended
	_ = c.wait()
	return nil
}

// A lastLine keeps the end of what is written to it.
type lastLine struct{ text string }

func (l *lastLine) Write(data []byte) (int, error) {
	if text := strings.TrimSpace(string(data)); text != "" {
		l.text = text[strings.LastIndexByte(text, '\n')+1:]
	}
	return len(data), nil
}

// A rewinder keeps the start of a stream, so that ffmpeg can have it after the built-in readers have looked.
type rewinder struct {
	source io.Reader
	kept   []byte
	done   bool
}

// longestHeader holds any tag with a cover picture.
const longestHeader = 1 << 26

func (r *rewinder) Read(out []byte) (int, error) {
	n, err := r.source.Read(out)
	if !r.done && len(r.kept) < longestHeader {
		r.kept = append(r.kept, out[:n]...)
	}
	return n, err
}

func (r *rewinder) forget() { r.kept, r.done = nil, true }

func (r *rewinder) fromStart() io.Reader { return io.MultiReader(bytes.NewReader(r.kept), r.source) }
