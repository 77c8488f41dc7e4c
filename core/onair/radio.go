// Package onair runs a radio on live audio: it joins a port, the PTT and the pure
// code of package radio, and lets other goroutines use the result.
//
// The audio's goroutine waits for nobody. Orders reach it, and results leave it,
// through queues that never block.
package onair

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/fifo"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

// Defaults for a sound card.
const (
	defaultLead    = 0.02 // seconds
	defaultVOXLead = 0.01 // all of it tone, which comes out of the 170 ms
	defaultTail    = 5 * time.Millisecond
)

// defaultBusyWait is how long a call or broadcast waits for a clear channel.
const defaultBusyWait = 2 * time.Minute

// Config describes a radio. The sample rate of its parts is taken from the audio.
type Config struct {
	Audio       audio.Spec
	Options     audio.Options
	Receiver    radio.ReceiverOptions
	Transceiver radio.TransceiverOptions
	// PTT must be set for a sound card to transmit. A pcm port needs none.
	PTT    ptt.Spec
	Keying ptt.Options
	Tail   time.Duration // keyed after the last sample is out
	// OutputLatency is how long a sample takes to reach the air. If zero, the latency that the driver does not report is taken to be half on the way out.
	OutputLatency time.Duration
	BusyWait      time.Duration
	Rig           string // a rigctld to tune through; that of PTT if empty
	Tuning        ptt.Tuning
	// Reopen keeps Run going when live audio fails, and tries it again until it is back.
	Reopen bool
	// Patient leaves any audio but a recording for Run to open, and to keep trying until it is there. Run logs
	// "listening" once it is. Until then the radio is not Up, and has no Rate.
	Patient bool
	Log     *slog.Logger
}

// Transmits reports whether the radio is set up to send.
func (c *Config) Transmits() bool {
	traits := c.Audio.Traits()
	return traits.Sends && (!traits.NeedsPTT || c.PTT.Kind != "")
}

// Handlers get what a radio hears. Any may be nil.
type Handlers struct {
	// Heard gets broadcasts, from a goroutine of its own.
	Heard func([]core.Event)
	// Answered gets each link that another station has opened. Without it no call is
	// answered. Like Audio it runs on the audio's goroutine, and must not wait.
	Answered func(*Link)
	// Audio sees the samples received and sent, unless they are IQ.
	Audio func(in, out []float32)
	// IQ sees them if they are, in pairs.
	IQ func(pairs []float32)
}

// A Radio is safe for use by several goroutines.
type Radio struct {
	config    Config
	log       *slog.Logger
	port      audio.Port
	found     audio.Findings // of the port
	keyer     *ptt.Keyer
	traits    audio.Traits
	transmits bool
	failures  failures // of the audio
	// earlierGaps are those of the ports before this one.
	earlierGaps int64
	jobs        atomic.Pointer[fifo.Queue[*job]] // closed while the audio is down
	controls
}

// Open opens the audio and the PTT, and tunes the rig. Nothing is sent or heard until Run.
func Open(ctx context.Context, config Config) (r *Radio, err error) {
	config.Options.ReceiveOnly = !config.Transmits()
	config.BusyWait = cmp.Or(config.BusyWait, defaultBusyWait)
	traits := config.Audio.Traits()
	if traits.NeedsPTT {
		lead := map[bool]float64{false: defaultLead, true: defaultVOXLead}[config.PTT.Kind == ptt.VOX]
		config.Transceiver.Lead, config.Tail = cmp.Or(config.Transceiver.Lead, lead), cmp.Or(config.Tail, defaultTail)
	}
	r = &Radio{config: config, traits: traits, transmits: config.Transmits(), log: cmp.Or(config.Log, slog.New(slog.DiscardHandler))}
	r.failures = failures{}
	r.centre.store(config.Receiver.Centre)
	if config.PTT.Kind != "" {
		if r.keyer, err = ptt.Open(config.PTT, config.Keying); err != nil {
			return nil, err
		}
	}
	if config.Tuning != (ptt.Tuning{}) {
		err = r.Tune(ctx, config.Tuning)
	}
	if err == nil && (!config.Patient || traits.Recording) {
		var port audio.Port
		if port, err = audio.OpenContext(ctx, config.Audio, config.Options); err == nil {
			r.adopt(port)
		}
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	r.comeUp()
	if r.port == nil {
		r.goDown()
		r.audioFault.Store(&errAwaited)
	}
	return r, nil
}

// Close unkeys, and releases the audio. Call it after Run has returned.
func (r *Radio) Close() (err error) {
	if r.keyer != nil {
		err = r.keyer.Close()
	}
	if r.port != nil {
		_ = r.port.Close() // nothing was written that could be lost
	}
	return err
}

// Rate returns the audio's sample rate. Call it before Run, or from a handler on the audio's goroutine.
func (r *Radio) Rate() int { return r.port.Rate() }

// Tune sets the rig's frequency and mode.
func (r *Radio) Tune(ctx context.Context, tuning ptt.Tuning) error {
	address := r.config.Rig
	if address == "" && r.config.PTT.Kind == ptt.Rigctld {
		address = r.config.PTT.Target
	}
	if address == "" {
		return errors.New("the radio has no rigctld to tune through: set rig to the HOST:PORT of a rigctld, or set ptt to rigctld:HOST:PORT")
	}
	return ptt.Tune(ctx, address, tuning)
}
