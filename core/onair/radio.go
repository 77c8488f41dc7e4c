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
	"sync"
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
	PTT      ptt.Spec
	Keying   ptt.Options
	Tail     time.Duration // keyed after the last sample is out
	BusyWait time.Duration
	Rig      string // a rigctld to tune through; that of PTT if empty
	Tuning   ptt.Tuning
	// Reopen keeps Run going when live audio fails, and tries it again until it is back.
	Reopen bool
	Log    *slog.Logger
}

// Transmits reports whether the radio is set up to send.
func (c *Config) Transmits() bool {
	return c.Audio.Kind == audio.PCM || c.Audio.Kind == audio.Card && c.PTT.Kind != ""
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
}

// A Radio is safe for use by several goroutines.
type Radio struct {
	config Config
	log    *slog.Logger
	port   audio.Port
	keyer  *ptt.Keyer
	controls

	mutex sync.Mutex
	jobs  *fifo.Queue[*job] // closed while the audio is down
}

// Open opens the audio and the PTT, and tunes the rig. Nothing is sent or heard until Run.
func Open(ctx context.Context, config Config) (r *Radio, err error) {
	config.Options.ReceiveOnly = !config.Transmits()
	config.BusyWait = cmp.Or(config.BusyWait, defaultBusyWait)
	if config.Audio.Kind == audio.Card {
		lead := map[bool]float64{false: defaultLead, true: defaultVOXLead}[config.PTT.Kind == ptt.VOX]
		config.Transceiver.Lead, config.Tail = cmp.Or(config.Transceiver.Lead, lead), cmp.Or(config.Tail, defaultTail)
	}
	r = &Radio{config: config, log: cmp.Or(config.Log, slog.New(slog.DiscardHandler))}
	r.centre.store(config.Receiver.Centre)
	if config.PTT.Kind != "" {
		if r.keyer, err = ptt.Open(config.PTT, config.Keying); err != nil {
			return nil, err
		}
	}
	if config.Tuning != (ptt.Tuning{}) {
		err = r.Tune(ctx, config.Tuning)
	}
	if err == nil {
		r.port, err = audio.Open(config.Audio, config.Options)
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	r.comeUp()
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
		return errors.New("the radio has no rigctld to tune through: set its rig, or key it by rigctld")
	}
	return ptt.Tune(ctx, address, tuning)
}

// Run works until the audio or ctx ends. When ctx does, it first hangs up any link.
func (r *Radio) Run(ctx context.Context, handlers Handlers) error {
	const reopenEvery = 2 * time.Second
	for {
		err := r.runSession(ctx, handlers)
		if ctx.Err() != nil || !r.config.Reopen || !r.config.Audio.Live() {
			return err
		}
		err = cmp.Or(err, errStopped)
		r.fault.Store(&err)
		r.log.Error("the audio failed, and will be reopened", "error", err)
		_ = r.port.Close()
		for r.port = nil; r.port == nil; r.port, _ = audio.Open(r.config.Audio, r.config.Options) {
			select {
			case <-ctx.Done():
				return nil
			case <-time.After(reopenEvery):
			}
		}
		r.fault.Store(nil)
		r.log.Info("the audio is back")
		r.comeUp()
	}
}

// AwaitAudio waits until the audio is working, and transmitting is not inhibited.
func (r *Radio) AwaitAudio(ctx context.Context) error {
	const look = 50 * time.Millisecond
	for r.currentJobs().Closed() || r.inhibited.Load() {
		select {
		case <-time.After(look):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func (r *Radio) comeUp() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.jobs = fifo.New[*job]()
}

func (r *Radio) goDown() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.jobs.Close()
}

func (r *Radio) currentJobs() *fifo.Queue[*job] {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.jobs
}
