package audio

import (
	"context"
	"time"

	"github.com/sitorgate/sitorgate/modem"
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

// Hardware is a Port whose samples take time to get in and out, and can be lost.
type Hardware interface {
	// Latency is in seconds, as the driver estimates it.
	Latency() (input, output float64)
	// Glitches counts the times that samples were lost or made up.
	Glitches() int64
}

// Adviser is a Port that may know why its audio did not decode.
type Adviser interface {
	// Advice is empty if it does not.
	Advice() string
}

// A Reporter is a Port that can say what its far end is giving. Report is safe to call while the port runs.
type Reporter interface {
	Report() Report
}

// A Report describes a live source.
type Report struct {
	Source string // in words, such as "R820T tuner, direct sampling"
	Gaps   int64  // the times that samples were lost or held up
	Advice string // what seems to be wrong, and what to try
}

// longestSilence is the most that stands in for lost samples. It is past any wait of the receiver's for a signal to come back.
const longestSilence = 30 * time.Second

// DefaultRate is the sample rate of audio whose rate is ours to choose.
const DefaultRate = 48000

// Options say how to open a Port.
type Options struct {
	Rate    int     // for audio that does not state its own
	Channel Channel // to listen on. A card also sends on it alone, if it is set
	// IQ makes a recording or a stream give its samples in pairs, Rate of them in a second.
	IQ IQ
	// Judge, if set, decides what a recording with two channels holds, in place of Channel. Open waits for it. A recording may then
	// give IQ that was not asked for: see Examined.
	Judge JudgeMaker
	// ReceiveOnly opens only a card's input.
	ReceiveOnly bool
	// Buffer is the latency to ask a card for in each direction. If zero it is 10 ms, or 200 with ReceiveOnly.
	Buffer time.Duration
	// SDR tunes a port whose Traits say that it Tunes.
	SDR *SDR
	// Folder is where an exec: command runs. If empty it is our own.
	Folder string
}

// CheckRate reports a rate that such a port cannot have.
func (o Options) CheckRate(rate int) error {
	if o.IQ != "" {
		return modem.CheckIQRate(rate)
	}
	if o.ReceiveOnly {
		return modem.CheckRecordingRate(rate)
	}
	return modem.CheckRate(rate)
}

// Seconds returns how long so many of a port's samples last.
func (o Options) Seconds(samples, rate int) float64 {
	return Findings{IQ: o.IQ != ""}.Seconds(samples, rate)
}
