package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

func openRecording(spec Spec, options Options) (Port, error) {
	source, name := os.Stdin, "standard input"
	if spec.Kind == File {
		var err error
		if source, err = os.Open(spec.Target); err != nil {
			return nil, err
		}
		name = spec.Target
	}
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
