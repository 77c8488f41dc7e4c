package audio

import (
	"bytes"
	"errors"
	"io"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func readAll(source io.Reader, rawRate int, channel Channel) (samples []float32, rate int, err error) {
	reader, err := NewReader(source, rawRate, channel)
	for piece := make([]float32, 999); err == nil; {
		var n int
		n, err = reader.Read(piece)
		samples, rate = append(samples, piece[:n]...), reader.Rate
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return samples, rate, err
}

// pitch counts the rising zero crossings of half a second from the middle.
func pitch(samples []float32, rate int) (hz, peak float64) {
	for i := rate / 4; i < rate*3/4 && i < len(samples); i++ {
		if peak = max(peak, float64(samples[i])); samples[i-1] < 0 && samples[i] >= 0 {
			hz += 2
		}
	}
	return hz, peak
}

func soxFile(t *testing.T, name, format string) string {
	path := filepath.Join(t.TempDir(), name)
	testkit.Output(t, "sox", strings.Fields("-n -r 44100 -c 2 "+format+" "+path+" synth 1 sine 500 sine 1000 vol 0.5")...)
	return testkit.Read(t, path)
}

func TestFilesWrittenBySox(t *testing.T) {
	for _, c := range [][2]string{
		{"a.wav", "-b 8"}, {"a.wav", "-b 16"}, {"a.wav", "-b 24"}, {"a.wav", "-b 32"},
		{"a.wav", "-e float -b 32"}, {"a.wav", "-e float -b 64"}, {"a.flac", "-b 16"}, {"a.flac", "-b 24"}, {"a.mp3", ""},
	} {
		content := soxFile(t, c[0], c[1])
		for channel, want := range map[Channel]float64{0: 500, Right: 1000} {
			samples, rate, err := readAll(strings.NewReader(content), 0, channel)
			if hz, peak := pitch(samples, rate); err != nil || rate != 44100 || math.Abs(hz-want) > 4 || math.Abs(peak-0.5) > 0.06 {
				t.Errorf("%v channel %d: %g Hz, peak %.2f, rate %d, %v", c, channel, hz, peak, rate, err)
			}
		}
		samples, _, err := readAll(strings.NewReader(content[:len(content)*2/3+1]), 0, Left)
		if err != nil || len(samples) < 44100/2 {
			t.Errorf("%v cut short: %d samples, %v", c, len(samples), err)
		}
	}
}

func ramp(t testing.TB) []byte {
	var file bytes.Buffer
	testkit.Must(t, WriteWAV(&file, 8000, 0.01, func(samples []float32) {
		for i := range samples {
			samples[i] = float32(i) / 128
		}
	}))
	return file.Bytes()
}

func TestStreamsAndTrailingChunks(t *testing.T) {
	file := string(ramp(t))
	for name, content := range map[string]string{
		"length 0":       file[:40] + "\x00\x00\x00\x00" + file[44:],
		"length 4 GiB":   file[:40] + "\xff\xff\xff\xff" + file[44:],
		"odd chunk":      file[:36] + "LIST\x01\x00\x00\x00x\x00" + file[36:],
		"trailing chunk": file + "LIST\x04\x00\x00\x00INFO",
		"raw":            file[44:],
	} {
		samples, _, err := readAll(iotest.OneByteReader(strings.NewReader(content)), 8000, Mix)
		if err != nil || len(samples) != 80 || samples[64] != 0.5 {
			t.Errorf("%s: %d samples, %v", name, len(samples), err)
		}
	}
}

func TestRefusalsSayWhatToTry(t *testing.T) {
	for content, want := range map[string]string{
		"": "empty", "hello there": "give its sample rate", "OggS....": "ffmpeg", "RIFF1234WAVEfmt": "damaged", "fLaC": "FLAC",
		soxFile(t, "a.wav", "-e ima-adpcm"): "encoding", soxFile(t, "a.wav", "-r 3000"): "4000 to 192000",
	} {
		if _, err := NewReader(strings.NewReader(content), 0, Left); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, _, err := readAll(bytes.NewReader(ramp(t)), 0, Right); err == nil {
		t.Error("a mono file has a right channel")
	}
}

func FuzzReader(f *testing.F) {
	f.Add(ramp(f))
	f.Add([]byte("ID3\x03\x00\x00\x00\x00\x00\x00\xff\xfb\x90\x00"))
	f.Add([]byte("fLaC\x80\x00\x00\x22"))
	f.Fuzz(func(t *testing.T, content []byte) {
		samples, _, _ := readAll(bytes.NewReader(content), 0, Mix)
		for _, sample := range samples {
			if math.IsNaN(float64(sample)) || math.IsInf(float64(sample), 0) {
				t.Fatalf("sample %v", sample)
			}
		}
	})
}

func TestAdviceNamesTheChannelWithTheSound(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.wav")
	testkit.Output(t, "sox", "-n", "-r", "8000", path, "synth", "1", "sine", "500", "remix", "0", "1")
	reader, err := NewReader(strings.NewReader(testkit.Read(t, path)), 0, Left)
	testkit.Must(t, err)
	_, err = reader.Read(make([]float32, 1000))
	testkit.Must(t, err)
	testkit.Contains(t, reader.Advice(), "channel 2")
}
