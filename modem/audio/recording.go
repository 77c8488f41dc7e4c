package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// A fileSource is a recording or a named pipe.
type fileSource struct{}

func (fileSource) accepts(path string) bool { return path != "" }

// traits takes a path that does not exist for a pipe that is yet to be made, unless it is named as a recording is.
func (fileSource) traits(path string) Traits {
	recording := slices.Contains([]string{".wav", ".flac", ".mp3"}, strings.ToLower(filepath.Ext(path)))
	if info, err := os.Stat(path); err == nil {
		recording = info.Mode().IsRegular() || info.IsDir()
	}
	return Traits{IQ: true, Path: true, Recording: recording, Pipe: !recording}
}

func (fileSource) open(path string, options Options) (Port, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return openRecording(file, path, options)
}

type stdinSource struct{}

func (stdinSource) accepts(target string) bool { return target == "" }

func (stdinSource) traits(string) Traits { return Traits{IQ: true, Pipe: true} }

func (stdinSource) open(_ string, options Options) (Port, error) {
	return openRecording(os.Stdin, "standard input", options)
}

func openRecording(source *os.File, name string, options Options) (Port, error) {
	reader, err := options.newReader(source)
	if err != nil {
		_ = source.Close()
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	port := &recording{reader, source}
	if info, err := source.Stat(); err == nil && info.Mode().IsRegular() {
		return sizedRecording{port, info.Size()}, nil
	}
	return port, nil
}

func (o Options) newReader(source io.Reader) (*Reader, error) {
	if o.IQ != "" {
		return newIQReader(source, o.IQ, o.Rate)
	}
	return NewReader(source, o.Rate, o.Channel)
}

// A recording is a port that only receives.
type recording struct {
	reader *Reader
	file   *os.File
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

func (r *recording) Close() error { return r.file.Close() }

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
