package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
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
		return NewIQReader(source, o.IQ, o.Rate)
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
	type result struct {
		n   int
		err error
	}
	in, out := make([]float32, 1<<14), make([]float32, 1<<14)
	results := make(chan result, 1)
	for ctx.Err() == nil {
		// A read from a pipe cannot be interrupted, only left behind.
		go func() {
			n, err := r.reader.Read(in)
			results <- result{n, err}
		}()
		select {
		case <-ctx.Done():
		case read := <-results:
			if errors.Is(read.err, io.EOF) {
				return nil
			} else if read.err != nil {
				return read.err
			}
			process(in[:read.n], out[:read.n])
		}
	}
	return nil
}
