package audio

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/sitorgate/sitorgate/modem"
)

// A fileSource is a recording or a named pipe.
type fileSource struct{}

func (fileSource) check(path string) error {
	if path == "" {
		return errForm
	}
	return nil
}

var recordingExtensions = []string{".wav", ".flac", ".mp3", ".ogg", ".opus", ".m4a", ".aif", ".aiff", sigmfArchive, sigmfMeta, sigmfData}

// traits takes a path that does not exist for a pipe that is yet to be made, unless it is named as a recording is.
func (fileSource) traits(path string) Traits {
	recording := slices.Contains(recordingExtensions, strings.ToLower(filepath.Ext(path)))
	if info, err := os.Stat(path); err == nil {
		recording = info.Mode().IsRegular() || info.IsDir()
	}
	return Traits{IQ: true, Path: true, Recording: recording, Pipe: !recording}
}

func (fileSource) open(_ context.Context, path string, options Options) (Port, error) {
	port, err := openFile(path, options)
	first, isFile := port.(sizedRecording)
	if !isFile || first.judge == nil {
		return port, err
	}
	// A file can be read twice, so it is judged as a whole, and nothing of its start is skipped.
	found := first.judgeTheRest()
	_ = first.Close()
	options.Judge = settled(found)
	port, err = openFile(path, options)
	if second, isFile := port.(sizedRecording); isFile {
		second.findings.Doubt = found.Doubt
	}
	return port, err
}

func openFile(path string, options Options) (Port, error) {
	_, raw := rawIQ[options.IQ]
	if isSigMF(path) && (filepath.Ext(path) != sigmfData || !raw) {
		r, err := openSigMF(path, options)
		return r.ready(path, options, err)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return openRecording(file, path, options)
}

type stdinSource struct{}

func (stdinSource) check(target string) error {
	if target != "" {
		return errForm
	}
	return nil
}

func (stdinSource) traits(string) Traits { return Traits{IQ: true, Pipe: true} }

func (stdinSource) open(_ context.Context, _ string, options Options) (Port, error) {
	return openRecording(os.Stdin, "standard input", options)
}

// A recording is a port that only receives.
type recording struct {
	reader     *Reader
	file       *os.File
	conversion *conversion // nil unless ffmpeg is reading the file
	findings   Findings
	judge      Judge // nil if none was needed
}

func openRecording(file *os.File, name string, options Options) (Port, error) {
	r := &recording{file: file}
	return r.ready(name, options, r.recognise(options))
}

func (r *recording) recognise(options Options) (err error) {
	if options.IQ != "" {
		r.reader, err = recogniseIQ(bufio.NewReaderSize(paced(r.file), bufferSize), options.IQ, options.Rate)
		return err
	}
	source := &rewinder{source: paced(r.file)}
	defer source.forget()
	r.reader, err = recognise(bufio.NewReaderSize(source, bufferSize), options.Rate)
	format, foreign := errors.AsType[foreignFormat](err)
	if err == nil && r.reader.isMP3 { // the built-in decoder misreads some
		format, foreign = foreignFormat{name: mp3Name}, true
	}
	if foreign && hasFFmpeg() {
		r.reader, r.conversion, err = convert(source.fromStart(), format)
	}
	return err
}

// ready finishes the opening, unless that has failed already.
func (r *recording) ready(name string, options Options, err error) (Port, error) {
	if err == nil {
		err = r.chooseChannels(options)
	}
	if err != nil {
		if r != nil {
			_ = r.Close()
		}
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	if info, err := r.file.Stat(); err == nil && info.Mode().IsRegular() {
		return sizedRecording{r, info.Size()}, nil
	}
	return r, nil
}

func (r *recording) chooseChannels(options Options) error {
	reader, found := r.reader, &r.findings
	found.Doubt = cmp.Or(found.Doubt, reader.doubt)
	switch {
	case found.IQ && options.Judge == nil && options.IQ == "":
		return errors.New("it is IQ from an SDR: say so (--iq, or iq in the config file), and leave out any centre or channel")
	case found.IQ || options.IQ != "":
		found.IQ = true
	case options.Judge == nil || reader.Channels != 2:
	case modem.CheckRecordingRate(reader.Rate) != nil:
		found.IQ = true
	default:
		r.judge = options.Judge.NewJudge(reader.Rate)
		reader.judge(r.judge, found)
	}
	if found.IQ {
		return reader.pair()
	}
	return reader.choose(cmp.Or(found.Channel, options.Channel))
}

type sizedRecording struct {
	*recording
	size int64
}

func (r sizedRecording) FractionRead() float64 {
	offset, _ := r.file.Seek(0, io.SeekCurrent)
	return min(float64(offset)/float64(r.size), 1)
}

func (r *recording) Advice() string { return r.reader.Advice() }

func (r *recording) Findings() Findings { return r.findings }

func (r *recording) Close() error {
	if r.conversion != nil {
		_ = r.conversion.Close()
	}
	return r.file.Close()
}

func (r *recording) Rate() int { return r.reader.Rate }

func (r *recording) Run(ctx context.Context, process func(in, out []float32)) error {
	// A read from a pipe cannot be interrupted, only left behind.
	var processing sync.Mutex
	ended := make(chan error, 1)
	go func() {
		in, out := make([]float32, 1<<14), make([]float32, 1<<14)
		for {
			n, err := r.reader.Read(in)
			processing.Lock()
			stopped := ctx.Err() != nil
			if err == nil && !stopped {
				process(in[:n], out[:n])
			}
			processing.Unlock()
			if err != nil || stopped {
				ended <- err
				return
			}
		}
	}()
	select {
	case <-ctx.Done():
		processing.Lock()
		defer processing.Unlock()
	case err := <-ended:
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}
