package radio

import (
	"cmp"
	"errors"
	"math"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/internal/modea"
	"github.com/sitorgate/sitorgate/modem"
)

// tickTime is how often the transceiver acts, however its audio is cut up.
const tickTime = 0.002

// defaultTurnaround is tE of § 1.7, in seconds.
const defaultTurnaround = 0.02

// ErrBusy means that another signal is on the channel, or that it is too soon to know.
var ErrBusy = errors.New("the channel is busy")

// TransceiverOptions set up a Transceiver. Times are in seconds.
type TransceiverOptions struct {
	Rate  int
	Tones modem.Tones // the usual centre and shift where zero
	Level float64
	// Lead is steady tone before the first element, while the transmitter comes up.
	Lead float64
	// Turnaround is tE: from the end of the master's signal to the start of our answer, on the air.
	Turnaround float64
	// Latency is how much later a sample that we send could be heard again. If it is
	// zero, an echo of our own signal measures it, and until then EstimatedLatency serves.
	Latency, EstimatedLatency float64
	Morse                     string // sent after each link and broadcast
	// FreeSignal, if not zero, is the pause between channel-free signals in stand-by.
	FreeSignal float64
	IgnoreBusy bool
	// Strict judges each burst alone, and adds no repeats together.
	Strict bool
	ARQ    arq.Options
}

// turnaround is tE as counted in samples, which the latency lengthens on the air.
func (o *TransceiverOptions) turnaround(latency float64) float64 {
	return max(o.Turnaround-latency, thinkingTime+o.Lead)
}

// A Transceiver sends both modes, and receives mode A. A Receiver beside it, on the
// same audio, hears mode B.
type Transceiver struct {
	options     TransceiverOptions
	resampler   *modem.Resampler
	transmitter *modem.Transmitter
	circuit     circuit
	busy        busyWatch
	tickSamples int
	intoTick    int
	soundEnds   float64
	owesMorse   bool
	freeSince   float64
}

// NewTransceiver returns a transceiver in stand-by.
func NewTransceiver(options TransceiverOptions) *Transceiver {
	options.Tones.Centre = cmp.Or(options.Tones.Centre, modem.DefaultCentre)
	options.Tones.Shift = cmp.Or(options.Tones.Shift, modem.DefaultShift)
	options.Turnaround = cmp.Or(options.Turnaround, defaultTurnaround)
	options.Lead = max(options.Lead, modem.RampTime)
	t := &Transceiver{
		options:     options,
		resampler:   modem.NewResampler(options.Rate),
		transmitter: modem.NewTransmitter(options.Rate, cmp.Or(options.Level, modem.DefaultLevel)),
		tickSamples: int(tickTime * float64(options.Rate)),
		soundEnds:   math.Inf(-1),
	}
	t.busy.quietAfter = firstLook
	t.circuit = circuit{options: &t.options, engine: arq.New(options.ARQ), transmitter: t.transmitter}
	t.circuit.bursts = modem.NewBurstReceiver(options.Tones.Centre, options.Tones.Shift, 0, modea.SearchReach)
	t.circuit.reader = modea.NewReader(t.circuit.bursts, options.Tones.Shift, options.Strict)
	return t
}

// Link returns the engine, for orders and events. Calls go through Call.
func (t *Transceiver) Link() *arq.Engine { return t.circuit.engine }

// Now returns the seconds of audio so far.
func (t *Transceiver) Now() float64 { return t.transmitter.Now() }

// Process takes received audio, and fills out with as much to send. No sample sent
// depends on a later one received.
func (t *Transceiver) Process(in, out []float32) {
	for len(in) > 0 {
		n := min(len(in), t.tickSamples-t.intoTick)
		if from, until, ok := t.transmitter.Pending(); ok && from < t.Now()+tickTime {
			t.soundUntil(until)
		}
		t.circuit.bursts.Process(t.resampler.Process(in[:n]))
		t.transmitter.Fill(out[:n])
		in, out = in[n:], out[n:]
		if t.intoTick += n; t.intoTick == t.tickSamples {
			t.intoTick = 0
			t.tick()
		}
	}
}

func (t *Transceiver) soundUntil(end float64) {
	latency, _ := t.Latency()
	t.soundEnds = end
	t.circuit.bursts.Sending(end + latency)
}

func (t *Transceiver) tick() {
	t.busy.scan(t.circuit.bursts)
	_, _, sending := t.transmitter.Pending()
	if !t.Idle() || t.Busy() {
		t.freeSince = t.Now()
	}
	switch {
	case !t.Link().Standby():
		t.owesMorse = t.options.Morse != ""
		t.circuit.tick(t.Now())
	case sending:
		t.circuit.masterEnd = t.Now() + arq.CycleTime // nothing can be answered meanwhile
	case t.owesMorse:
		const pause = 2 * arq.CycleTime // for the far end's last signal
		t.owesMorse = false
		t.sendAll(modem.Morse(t.options.Morse, t.Now()+pause, t.options.Tones))
	case t.options.FreeSignal > 0 && t.Now()-t.freeSince > t.options.FreeSignal:
		t.sendFreeSignal()
	default:
		t.circuit.tick(t.Now())
	}
}

// sendFreeSignal sends what ships know as a free channel: blocks with RQ in the middle, then the call sign.
func (t *Transceiver) sendFreeSignal() {
	const blocks = 8
	at := t.Now() + t.options.Lead + tickTime
	var bursts []modem.Burst
	for range blocks {
		bursts = append(bursts, modem.Burst{At: at, Elements: code.Keying(code.Letter('E'), code.RQ, code.Letter('E')), Tones: t.options.Tones})
		at += arq.CycleTime
	}
	t.sendAll(append(bursts, modem.Morse(t.options.Morse, at, t.options.Tones)...))
}

func (t *Transceiver) sendAll(bursts []modem.Burst) {
	for i, burst := range bursts {
		if i == 0 {
			burst.Lead = t.options.Lead
		}
		t.transmitter.Send(burst)
	}
}

// Disturbed says that samples have just been lost, so that a burst around now may be misread.
func (t *Transceiver) Disturbed() { t.circuit.reader.Disturbed(t.Now() + signalTime) }

// SoundEnds returns when the audio that has begun will have been given out.
func (t *Transceiver) SoundEnds() float64 { return t.soundEnds }

// Idle reports whether there is no link, and nothing left to send.
func (t *Transceiver) Idle() bool {
	_, _, sending := t.transmitter.Pending()
	return t.Link().Standby() && !sending && !t.owesMorse
}

// Busy reports whether a signal has just been heard on the channel.
func (t *Transceiver) Busy() bool { return t.Now() < t.busy.quietAfter }

func (t *Transceiver) mayStart() error {
	switch {
	case !t.Idle():
		return arq.ErrEngaged
	case t.Busy() && !t.options.IgnoreBusy:
		return ErrBusy
	}
	return nil
}

// Call starts a mode A call, unless the radio or the channel is in use.
func (t *Transceiver) Call(to ident.ID) error {
	if err := t.mayStart(); err != nil {
		return err
	}
	if err := t.Link().Call(to); err != nil {
		return err
	}
	t.circuit.call(t.Now())
	return nil
}

// Send starts one transmission, such as a Broadcast's, unless the radio or the channel is in use.
func (t *Transceiver) Send(elements []bool) error {
	if err := t.mayStart(); err != nil {
		return err
	}
	const wordSpace = 0.42
	burst := modem.Burst{At: t.Now() + t.options.Lead + tickTime, Elements: elements, Tones: t.options.Tones}
	t.sendAll(append([]modem.Burst{burst}, modem.Morse(t.options.Morse, burst.End()+wordSpace, t.options.Tones)...))
	return nil
}

// Abort stops sending within an element, and drops any link.
func (t *Transceiver) Abort() {
	t.Link().Abort()
	t.transmitter.Abort()
	t.circuit.master, t.owesMorse = false, false
	t.soundUntil(min(t.soundEnds, t.Now()+modem.ElementTime+modem.RampTime))
}

// SNR returns that of the far end of a link, in dB in 2500 Hz. It reads up to about +15.
func (t *Transceiver) SNR() float64 { return t.circuit.reader.SNR() }

// Latency returns the latency that is being allowed for, and whether an echo measured it.
func (t *Transceiver) Latency() (seconds float64, measured bool) {
	return cmp.Or(t.options.Latency, t.circuit.echo, t.options.EstimatedLatency), t.options.Latency == 0 && t.circuit.echo != 0
}

// Slack returns what this station leaves of mode A's 170 ms, for the far end's
// turnaround and twice the path.
func (t *Transceiver) Slack() float64 {
	latency, _ := t.Latency()
	return pauseTime - latency - thinkingTime - t.options.Lead
}
