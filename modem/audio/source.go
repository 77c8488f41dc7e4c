package audio

import (
	"errors"
	"fmt"
	"strings"
)

// A source is one kind of place that audio comes from. A new one needs a file with a
// type that implements this, and a line of sources.
type source interface {
	// accepts reports whether the text after the colon is well formed.
	accepts(target string) bool
	traits(target string) Traits
	// open may wait for the first samples. Its error wraps errors.ErrUnsupported if no later try could work.
	open(target string, options Options) (Port, error)
}

var sources = []struct {
	kind Kind
	form string // as a user writes it
	source
}{
	{Card, "card:NAME", cardSource{}},
	{PCM, "pcm:HOST:PORT", lockstepSource{}},
	{File, "file:PATH", fileSource{}},
	{Stdin, "stdin", stdinSource{}},
}

// Traits are all that a user of a Port must know about its kind.
type Traits struct {
	Sends      bool // it can transmit too
	NeedsPTT   bool // but only with a transmitter to key
	Reconnects bool // it is worth opening again after it fails
	RealTime   bool // its samples are lost if they are not taken at once
	IQ         bool // it can give IQ
	Path       bool // its target names a file
	// Recording is set if all its audio exists already. Opening it does not wait, and a failure to is final.
	Recording bool
	// Pipe is set if opening it waits for a writer, and takes samples that no later reader gets.
	Pipe bool
}

// Kind is a sort of Port.
type Kind string

// The kinds of port.
const (
	Card  Kind = "card"
	PCM   Kind = "pcm"
	File  Kind = "file"
	Stdin Kind = "stdin"
)

// A Spec names a Port.
type Spec struct {
	Kind   Kind
	Target string
}

// ParseSpec reads a kind, and a colon and a target if it has one: "card:USB", "stdin".
func ParseSpec(text string) (Spec, error) {
	if text == "-" {
		return Spec{Kind: Stdin}, nil
	}
	kind, target, _ := strings.Cut(text, ":")
	spec := Spec{Kind(kind), target}
	if source := spec.source(); source != nil && source.accepts(target) {
		return spec, nil
	}
	return Spec{}, unknownSource(text)
}

func unknownSource(text string) error {
	var forms []string
	for _, entry := range sources {
		forms = append(forms, entry.form)
	}
	last := len(forms) - 1
	return fmt.Errorf("%q does not name any audio: use %s or %s", text, strings.Join(forms[:last], ", "), forms[last])
}

func (s Spec) source() source {
	for _, entry := range sources {
		if entry.kind == s.Kind {
			return entry.source
		}
	}
	return nil
}

// Traits may look at the file that the spec names.
func (s Spec) Traits() Traits {
	if source := s.source(); source != nil {
		return source.traits(s.Target)
	}
	return Traits{}
}

// Live reports whether the port can send, and may come back after it fails.
func (s Spec) Live() bool {
	traits := s.Traits()
	return traits.Sends && traits.Reconnects
}

// String returns the text that ParseSpec reads.
func (s Spec) String() string { return strings.TrimSuffix(string(s.Kind)+":"+s.Target, ":") }

// ErrLiveIQ is for IQ from a port that cannot give it.
var ErrLiveIQ = errors.New("IQ is read from a file, a named pipe or standard input: use file:PATH or stdin")

// Open opens the port that a spec names. For a pipe, it waits for the first samples.
func Open(spec Spec, options Options) (Port, error) {
	source := spec.source()
	if spec.Kind == "" {
		source = stdinSource{}
	}
	switch {
	case source == nil:
		return nil, unknownSource(spec.String())
	case options.IQ != "" && !source.traits(spec.Target).IQ:
		return nil, ErrLiveIQ
	}
	return source.open(spec.Target, options)
}
