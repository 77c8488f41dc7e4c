package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// A Port is a radio's audio.
type Port interface {
	// Rate returns the samples in a second.
	Rate() int

	// Run hands each stretch of received audio to process, which fills out with as
	// many samples to send. It returns nil when the audio or ctx ends, and does not
	// call process after that. It may be called once.
	Run(ctx context.Context, process func(in, out []float32)) error

	// Close releases the port.
	Close() error
}

// Sized is a Port that knows how much audio it has.
type Sized interface {
	// FractionRead goes from 0 to 1.
	FractionRead() float64
}

// DefaultRate is the sample rate of audio whose rate is ours to choose.
const DefaultRate = 48000

// Kind is a sort of Port.
type Kind string

// The kinds of port.
const (
	File  Kind = "file"
	Stdin Kind = "stdin"
)

// A Spec names a Port.
type Spec struct {
	Kind   Kind
	Target string
}

// ParseSpec reads "file:PATH" or "stdin".
func ParseSpec(text string) (Spec, error) {
	kind, target, _ := strings.Cut(text, ":")
	spec := Spec{Kind(kind), target}
	switch {
	case text == "stdin" || text == "-":
		return Spec{Kind: Stdin}, nil
	case spec.Kind == File && target != "":
		return spec, nil
	}
	return Spec{}, fmt.Errorf("%q does not name any audio: use file:PATH or stdin", text)
}

// String returns the text that ParseSpec reads.
func (s Spec) String() string { return strings.TrimSuffix(string(s.Kind)+":"+s.Target, ":") }

// Options say how to open a Port.
type Options struct {
	Rate    int // for audio that does not state its own
	Channel Channel
}

// Open opens the port that a spec names.
func Open(spec Spec, options Options) (Port, error) {
	source, name := os.Stdin, "standard input"
	if spec.Kind == File {
		var err error
		if source, err = os.Open(spec.Target); err != nil {
			return nil, err
		}
		name = spec.Target
	}
	reader, err := NewReader(source, options.Rate, options.Channel)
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
