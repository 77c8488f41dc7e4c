package onair

import (
	"cmp"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem"
)

// ErrInhibited ends whatever is sent, or would be, while transmitting is stopped.
var ErrInhibited = errors.New("transmitting has been stopped")

// Condition is a radio at one moment.
type Condition struct {
	Up        bool // the audio is working
	Transmits bool
	Keyed     bool // also if it could not be unkeyed
	// Centre is where it sends. Unless it is Searching the whole band, it listens there too.
	Centre, Shift float64
	Searching     bool
	Seconds       float64   // of audio so far
	Glitches      int64     // the times that the sound card has lost samples
	Fault         string    // the last of the audio or the PTT, until that works again
	NextTry       time.Time // when the audio will be opened again, if that is some time off
	Reception     radio.Reception
	Input         Input
}

// controls are shared between the audio's goroutine and others, with no lock.
type controls struct {
	inhibited, declining, keyed atomic.Bool
	centre, seconds             atomicFloat
	linkHeardUntil              atomicFloat // in seconds of audio
	glitchCount                 atomic.Int64
	fault                       atomic.Pointer[error] // of the PTT
	audioFault                  atomic.Pointer[error] // nil while samples come
	reception                   atomic.Pointer[radio.Reception]
	input                       atomic.Pointer[Input] // nil while the audio is closed
	nextTry                     atomic.Pointer[time.Time]
}

type atomicFloat struct{ bits atomic.Uint64 }

func (f *atomicFloat) load() float64       { return math.Float64frombits(f.bits.Load()) }
func (f *atomicFloat) store(value float64) { f.bits.Store(math.Float64bits(value)) }

// Inhibit unkeys at once, drops any link, and sends nothing more until it is lifted. The radio still listens.
func (r *Radio) Inhibit(inhibited bool) {
	if r.inhibited.Store(inhibited); inhibited && r.keyer != nil {
		r.keyer.Set(false)
	}
}

// Decline stops the radio answering new calls, or lets it again. A link that is open goes on.
func (r *Radio) Decline(declining bool) { r.declining.Store(declining) }

// SetCentre moves the tones, once nothing is being sent. Zero listens to the whole band, and sends where the config says.
func (r *Radio) SetCentre(hz float64) error {
	if hz != 0 && r.traits.Tunes {
		return errors.New("the radio is tuned by its frequencies setting, and has no centre to move: change frequencies in the config file")
	}
	if hz != 0 {
		if err := modem.CheckCentre(hz); err != nil {
			return err
		}
	}
	r.centre.store(hz)
	return nil
}

// Condition returns the radio's present state.
func (r *Radio) Condition() Condition {
	centre := r.centre.load()
	c := Condition{
		Up: r.up(), Transmits: r.transmits, Keyed: r.keyed.Load(), Seconds: r.seconds.load(), Searching: centre == 0 || r.config.Receiver.All,
		Centre: cmp.Or(centre, r.config.Transceiver.Tones.Centre, modem.DefaultCentre), Shift: cmp.Or(r.config.Receiver.Shift, modem.DefaultShift),
	}
	c.Glitches = r.glitchCount.Load()
	if r.keyer != nil && r.keyer.State().Unreachable {
		c.Keyed = r.keyer.State().Keyed
	}
	if fault := cmp.Or(r.audioFault.Load(), r.fault.Load()); fault != nil {
		c.Fault = (*fault).Error()
	}
	if reception := r.reception.Load(); reception != nil {
		c.Reception = *reception
		if c.Seconds < r.linkHeardUntil.load() {
			c.Reception.Advice = "" // the broadcast receiver does not know our own link's bursts
		}
	}
	if input := r.input.Load(); input != nil {
		c.Input = *input
	}
	c.Input.Channels = r.config.Receiver.Channels
	if next := r.nextTry.Load(); next != nil {
		c.NextTry = *next
	}
	return c
}
