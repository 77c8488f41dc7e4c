package audio

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// A source is one kind of place that audio comes from. A new one needs a file with a
// type that implements this, and a line of sources.
type source interface {
	// check reports what is wrong with the text after the colon. With errForm, the user is shown every form.
	check(target string) error
	traits(target string) Traits
	// open may wait for the first samples. Its error wraps errors.ErrUnsupported if no later try could work.
	open(ctx context.Context, target string, options Options) (Port, error)
}

var errForm = errors.New("it has the wrong form")

var sources = []struct {
	kind Kind
	form string // as a user writes it
	source
}{
	{Card, "card:NAME", cardSource{}},
	{RTLTCP, "rtl_tcp:HOST:PORT", rtlSource{}},
	{Kiwi, "kiwi:HOST:PORT", kiwiSource{}},
	{UDP, "udp:HOST:PORT", udpSource{}},
	{Exec, "exec:COMMAND", execSource{}},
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
	// Streams is set if another program sends the samples at its own pace, which should be their rate.
	Streams bool
	// Tunes is set if it is tuned by Options.SDR. With OneChannel, a Port holds only one SSB passband.
	Tunes, OneChannel bool
}

// Kind is a sort of Port.
type Kind string

// The kinds of port.
const (
	Card  Kind = "card"
	PCM   Kind = "pcm"
	File  Kind = "file"
	Stdin Kind = "stdin"

	RTLTCP Kind = "rtl_tcp"
	Kiwi   Kind = "kiwi"
	UDP    Kind = "udp"
	Exec   Kind = "exec"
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
	source := spec.source()
	if source == nil {
		return Spec{}, unknownSource(text)
	}
	if err := source.check(target); errors.Is(err, errForm) {
		return Spec{}, unknownSource(text)
	} else if err != nil {
		return Spec{}, err
	}
	return spec, nil
}

func unknownSource(text string) error {
	var forms []string
	for _, entry := range sources {
		forms = append(forms, entry.form)
	}
	last := len(forms) - 1
	return fmt.Errorf("%q does not name any audio source: use %s or %s", text, strings.Join(forms[:last], ", "), forms[last])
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
var ErrLiveIQ = errors.New("this kind of audio cannot be IQ: use rtl_tcp:HOST:PORT, udp:HOST:PORT, exec:COMMAND, file:PATH or stdin")

// Open opens the port that a spec names. For a pipe, it waits for the first samples.
func Open(spec Spec, options Options) (Port, error) {
	return OpenContext(context.Background(), spec, options)
}

// OpenContext is Open that gives up on a server or a recorder when ctx ends. The wait for a pipe cannot be cut short.
func OpenContext(ctx context.Context, spec Spec, options Options) (Port, error) {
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
	return source.open(ctx, spec.Target, options)
}
