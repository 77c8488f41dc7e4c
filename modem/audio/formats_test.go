package audio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestEveryMuLawAndALawCodeIsAsSoxHasIt(t *testing.T) {
	codes := make([]byte, 256)
	for i := range codes {
		codes[i] = byte(i)
	}
	for _, law := range []string{"ul", "al"} {
		folder := t.TempDir()
		raw, packed, linear := testkit.Write(t, folder, "codes."+law, string(codes)), filepath.Join(folder, "a.wav"), filepath.Join(folder, "b.wav")
		testkit.Output(t, "sox", "-r", "8000", raw, packed)
		testkit.Output(t, "sox", packed, "-e", "signed", "-b", "16", linear)
		got, _, err := readAll(strings.NewReader(testkit.Read(t, packed)), 0, Left)
		testkit.Must(t, err)
		want, _, err := readAll(strings.NewReader(testkit.Read(t, linear)), 0, Left)
		if err != nil || len(want) != len(codes) || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v: %v", law, got, want, err)
		}
	}
}

func chunk(name, body string) string {
	return name + string(binary.LittleEndian.AppendUint32(nil, uint32(len(body)))) + body
}

func TestEveryDataChunkIsRead(t *testing.T) {
	file := string(ramp(t))
	header, data := file[:36], file[44:]
	stamp := chunk("kiwi", strings.Repeat("\x00", 10))
	for name, content := range map[string]string{
		"KiwiSDR":         header + strings.Repeat(stamp+chunk("data", data), 3),
		"joined files":    file + file + file,
		"too small sizes": file + data + data,
	} {
		samples, _, err := readAll(strings.NewReader(content), 0, Left)
		if err != nil || len(samples) != 240 || samples[224] != 0.5 {
			t.Errorf("%s: %d samples, %v", name, len(samples), err)
		}
	}
}

func play(t *testing.T, path string, options Options) (samples []float32, port Port, err error) {
	if port, err = Open(Spec{File, path}, options); err != nil {
		return nil, nil, err
	}
	defer port.Close()
	err = port.Run(t.Context(), func(in, _ []float32) { samples = append(samples, in...) })
	return samples, port, err
}

func TestOtherFormatsGoThroughFFmpeg(t *testing.T) {
	for _, c := range []struct{ name, flags, called string }{
		{"a.ogg", "", "Ogg"}, {"a.opus", "", "Opus"}, {"a.m4a", "", "m4a"}, {"a.aiff", "", "AIFF"}, {"a.aac", "", "AAC"},
		{"a.wav", "-c:a adpcm_ima_wav", "IMA ADPCM"}, {"a.mp3", "-ar 8000", "MP3"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), c.name)
			testkit.Output(t, "ffmpeg", strings.Fields("-v error -f lavfi -i sine=500:d=1 "+c.flags+" "+path)...)
			samples, port, err := play(t, path, Options{})
			testkit.Must(t, err)
			if hz, _ := pitch(samples, port.Rate()); math.Abs(hz-500) > 4 {
				t.Errorf("the tone is at %g Hz", hz)
			}
			t.Setenv("PATH", t.TempDir())
			_, _, err = play(t, path, Options{})
			testkit.Contains(t, fmt.Sprint(err), c.called, "install ffmpeg")
		})
	}
}

func TestFFmpegOpensNoOtherFile(t *testing.T) {
	testkit.Need(t, "ffmpeg")
	folder := t.TempDir()
	playlist := testkit.Write(t, folder, "list", "ffconcat version 1.0\nfile "+testkit.Write(t, folder, "a.wav", string(ramp(t)))+"\n")
	_, _, err := play(t, playlist, Options{})
	testkit.Contains(t, fmt.Sprint(err), "anything that ffmpeg reads")
}

func sigmfOf(datatype string) string {
	return `{"global": {"core:datatype": "` + datatype + `", "core:sample_rate": 12000.0}, "captures": [{"core:sample_start": 0, "core:frequency": 518e3}]}`
}

func TestSigMF(t *testing.T) {
	for datatype, data := range map[string]string{
		"cu8": "\xc0\x60", "ci8": "\x40\xe0", "ci16_le": "\x00\x40\x00\xe0", "ci16_be": "\x40\x00\xe0\x00",
		"cf32_le": "\x00\x00\x00\x3f\x00\x00\x80\xbe", "cf32_be": "\x3f\x00\x00\x00\xbe\x80\x00\x00",
	} {
		folder := t.TempDir()
		testkit.Write(t, folder, "a.sigmf-meta", "\ufeff"+sigmfOf(datatype)+"\r\n")
		testkit.Write(t, folder, "a.sigmf-data", data)
		testkit.Output(t, "tar", "-C", folder, "-cf", filepath.Join(folder, "a.sigmf"), "a.sigmf-data", "a.sigmf-meta")
		for _, name := range []string{"a.sigmf-meta", "a.sigmf-data", "a.sigmf"} {
			samples, port, err := play(t, filepath.Join(folder, name), Options{IQ: iqInWAV})
			testkit.Must(t, err)
			testkit.Equal(t, fmt.Sprint(samples, port.Rate()), "[0.5 -0.25] 12000")
			testkit.Equal(t, port.(Examined).Findings(), Findings{IQ: true, Frequency: 518000})
		}
	}
}

func TestASigMFDescriptionSavedOnWindows(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sigmfOf("cu8") + "\r\n")
	testkit.Must(t, err)
	for _, saved := range []string{utf16, `{"note": "` + "\xcc\xee\xf0\xe5" + `", ` + sigmfOf("cu8")[1:]} {
		description, err := readDescription(strings.NewReader(saved))
		testkit.Must(t, err)
		testkit.Equal(t, description.Global.Rate, 12000)
	}
}

func TestSigMFRefusalsNameTheCause(t *testing.T) {
	for meta, want := range map[string]string{"{": "description cannot be read", sigmfOf("cf24"): "not a SigMF data type", `{"global": {"core:datatype": "cu8"}}`: "no sample rate"} {
		folder := t.TempDir()
		testkit.Write(t, folder, "a.sigmf-data", "1234")
		_, _, err := play(t, testkit.Write(t, folder, "a.sigmf-meta", meta), Options{IQ: iqInWAV})
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

func FuzzSigMF(f *testing.F) {
	f.Add([]byte(sigmfOf("cf32_le")), []byte("12345678"))
	f.Add([]byte(`{"global":{"core:datatype":"ri16_be","core:num_channels":3,"core:trailing_bytes":2},"captures":[{"core:header_bytes":1}]}`), []byte("123456789"))
	f.Fuzz(func(t *testing.T, meta, data []byte) {
		description, err := readDescription(bytes.NewReader(meta))
		if err != nil {
			return
		}
		reader, _, err := description.reader(bytes.NewReader(data), int64(len(data)), 8000)
		for piece := make([]float32, 64); err == nil; {
			var n int
			n, err = reader.Read(piece)
			if slices.ContainsFunc(piece[:n], func(sample float32) bool { return math.IsNaN(float64(sample - sample)) }) {
				t.Fatalf("samples %v", piece[:n])
			}
		}
	})
}
