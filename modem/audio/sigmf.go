package audio

// SigMF 1.2 is bare samples in NAME.sigmf-data and their description in NAME.sigmf-meta, or both in a tar file, NAME.sigmf.

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	sigmfArchive, sigmfMeta, sigmfData = ".sigmf", ".sigmf-meta", ".sigmf-data"
	largestMeta                        = 1 << 24 // bytes
)

type sigmfDescription struct {
	Global struct {
		Datatype string  `json:"core:datatype"`
		Rate     float64 `json:"core:sample_rate"`
		Channels int     `json:"core:num_channels"`
		Dataset  string  `json:"core:dataset"`
		Trailing int64   `json:"core:trailing_bytes"`
	} `json:"global"`
	Captures []struct {
		Frequency float64 `json:"core:frequency"`
		Header    int64   `json:"core:header_bytes"`
	} `json:"captures"`
}

var (
	sigmfType    = regexp.MustCompile(`^([cr])([fiu]\d+)(_le|_be)?$`)
	sigmfFormats = map[string]sampleFormat{
		"f32": float32s, "f64": float64s, "i32": signed32, "i16": signed16, "i8": signed8, "u32": unsigned32, "u16": unsigned16, "u8": unsigned8,
	}
)

func isSigMF(path string) bool {
	extension := filepath.Ext(path)
	return extension == sigmfArchive || extension == sigmfMeta || extension == sigmfData
}

// readDescription also takes the byte-order mark, or the UTF-16, that an editor on Windows may have saved.
func readDescription(source io.Reader) (d sigmfDescription, err error) {
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(source, largestMeta+1), unicode.BOMOverride(transform.Nop)))
	if len(text) > largestMeta {
		err = fmt.Errorf("it is larger than the limit of %d MiB", largestMeta>>20)
	}
	if err == nil {
		err = json.Unmarshal(bytes.TrimRight(text, "\x1a\x00"), &d) // DOS ends a file with Ctrl-Z
	}
	if err != nil {
		return d, fmt.Errorf("its SigMF description cannot be read: %w", err)
	}
	return d, nil
}

// openSigMF takes the path of any of the three kinds of file.
func openSigMF(path string, options Options) (*recording, error) {
	open := openSigMFPair
	if filepath.Ext(path) == sigmfArchive {
		open = openSigMFArchive
	}
	file, description, size, err := open(path)
	if err != nil {
		return nil, err
	}
	r := &recording{file: file}
	if r.reader, r.findings, err = description.reader(file, size, options.Rate); err != nil {
		_ = file.Close()
		return nil, err
	}
	return r, nil
}

func openSigMFPair(path string) (data *os.File, d sigmfDescription, size int64, err error) {
	name := strings.TrimSuffix(path, filepath.Ext(path))
	meta, err := os.Open(name + sigmfMeta)
	if err != nil {
		return nil, d, 0, fmt.Errorf("%w; without it, name the form of the IQ and its rate", err)
	}
	defer meta.Close()
	if d, err = readDescription(meta); err != nil {
		return nil, d, 0, err
	}
	name += sigmfData
	if d.Global.Dataset != "" { // which is a bare name, in the same folder
		name = filepath.Join(filepath.Dir(path), filepath.Base(d.Global.Dataset))
	}
	info, err := os.Stat(name)
	if err != nil {
		return nil, d, 0, err
	}
	data, err = os.Open(name)
	return data, d, info.Size(), err
}

// openSigMFArchive leaves the file at the start of the samples.
func openSigMFArchive(path string) (file *os.File, d sigmfDescription, size int64, err error) {
	if file, err = os.Open(path); err != nil {
		return nil, d, 0, err
	}
	var start int64
	counts, archive := map[string]int{}, tar.NewReader(file)
	for err == nil {
		var entry *tar.Header
		if entry, err = archive.Next(); err != nil || strings.HasPrefix(filepath.Base(entry.Name), "._") { // which macOS adds
			continue
		}
		counts[filepath.Ext(entry.Name)]++
		switch filepath.Ext(entry.Name) {
		case sigmfMeta:
			d, err = readDescription(archive)
		case sigmfData:
			size = entry.Size
			start, err = file.Seek(0, io.SeekCurrent)
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		err = fmt.Errorf("its SigMF archive cannot be read (%w): unpack it with tar", err)
	case counts[sigmfMeta] != 1 || counts[sigmfData] != 1:
		err = errors.New("its SigMF archive does not hold exactly one recording: unpack it with tar, and name the recording that you want")
	default:
		_, err = file.Seek(start, io.SeekStart)
	}
	if err != nil {
		_ = file.Close()
	}
	return file, d, size, err
}

// reader reads so many bytes of samples. The rate is used if the description has none.
func (d *sigmfDescription) reader(data io.Reader, size int64, rate int) (*Reader, Findings, error) {
	parts := sigmfType.FindStringSubmatch(d.Global.Datatype)
	if parts == nil || sigmfFormats[parts[2]].size == 0 {
		return nil, Findings{}, fmt.Errorf("%.40q is not a SigMF data type, such as cf32_le", d.Global.Datatype)
	}
	format, findings := sigmfFormats[parts[2]], Findings{IQ: parts[1] == "c"}
	if parts[3] == "_be" {
		format = format.bigEndian()
	}
	if d.Global.Rate != 0 {
		rate = int(math.Round(min(d.Global.Rate, math.MaxInt32)))
	}
	channels := max(d.Global.Channels, 1)
	switch {
	case rate == 0:
		return nil, findings, errors.New("its SigMF description has no sample rate: give one")
	case channels > maxChannels || channels > 1 && findings.IQ:
		return nil, findings, fmt.Errorf("it has %d channels: save the one that you want by itself", channels)
	case findings.IQ:
		channels = 2
	}
	var header int64
	for i, capture := range d.Captures {
		switch {
		case i == 0:
			header, findings.Frequency = capture.Header, capture.Frequency
		case capture.Header != 0:
			return nil, findings, errors.New("it has headers among its samples: save it as plain SigMF or WAV")
		case capture.Frequency != d.Captures[0].Frequency && capture.Frequency != 0:
			findings.Frequency, findings.Doubt = 0, "the SDR was retuned during the recording, so frequencies are counted from its middle"
		}
	}
	data = io.LimitReader(data, size-d.Global.Trailing)
	if _, err := io.CopyN(io.Discard, data, header); err != nil {
		return nil, findings, fmt.Errorf("its samples are cut short: %w", err)
	}
	return &Reader{Rate: rate, Channels: channels, decoder: newPCMDecoder(data, format, channels)}, findings, nil
}
