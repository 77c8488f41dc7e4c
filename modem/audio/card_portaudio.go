//go:build portaudio

package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"
)

// HasCards reports whether this build can use a sound card.
const HasCards = true

const (
	cardBuffer = 10 * time.Millisecond
	// listeningBuffer is for a card that does not send. Nothing waits on its samples, and waking for each 10 ms costs more than decoding.
	listeningBuffer = 200 * time.Millisecond
	cardWatch       = 500 * time.Millisecond
	// cardPatience is how long a card may take to start, or to close.
	cardPatience = 3 * time.Second
	// tolerableBacklog is how far behind its own estimate a card's input may stay.
	tolerableBacklog = 40 * time.Millisecond
	mostRestarts     = 3
)

// A card is one duplex stream, so that a sample in and a sample out share a clock.
type card struct {
	stream          *portaudio.Stream // nil if it could not be opened again
	input, output   *portaudio.DeviceInfo
	info            portaudio.StreamInfo
	options         Options
	period          time.Duration // between two calls
	inputs, outputs int
	in, out         []float32
	calls, glitches atomic.Int64
	queued          atomic.Int64 // how long the latest samples will wait to be played

	mutex   sync.Mutex
	process func(in, out []float32) // nil outside Run
	backlog time.Duration           // the least age of the input since Run last looked
}

func openCard(name string, options Options) (Port, error) {
	library.Lock()
	defer library.Unlock()
	devices, infos, err := startLibrary()
	if err != nil {
		return nil, err
	}
	options.Rate = cmp.Or(options.Rate, DefaultRate)
	c := &card{options: options, period: cardBuffer}
	if options.ReceiveOnly && options.Buffer == 0 {
		c.period = listeningBuffer
	}
	input, output, err := chooseDevices(devices, name, options.ReceiveOnly)
	if err == nil {
		if c.input = infos[input]; output >= 0 {
			c.output = infos[output]
		}
		err = c.open()
	}
	if err != nil {
		return nil, errors.Join(err, portaudio.Terminate())
	}
	return c, nil
}

func (c *card) open() (err error) {
	input, output := c.input, c.output
	wanted := max(2, int(c.options.Channel))
	latency := cmp.Or(c.options.Buffer, c.period)
	parameters := portaudio.StreamParameters{SampleRate: float64(c.options.Rate), FramesPerBuffer: int(c.period.Seconds() * float64(c.options.Rate))}
	if c.inputs = min(wanted, input.MaxInputChannels); c.inputs < int(c.options.Channel) {
		return fmt.Errorf("%s has no input channel %d", input.Name, c.options.Channel)
	}
	parameters.Input = portaudio.StreamDeviceParameters{Device: input, Channels: c.inputs, Latency: latency}
	quietly(func() {
		if output == nil {
			c.stream, err = portaudio.OpenStream(parameters, func(in []float32, when portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
				c.exchange(in, nil, when, flags)
			})
			return
		}
		c.outputs = min(wanted, output.MaxOutputChannels)
		parameters.Output = portaudio.StreamDeviceParameters{Device: output, Channels: c.outputs, Latency: latency}
		c.stream, err = portaudio.OpenStream(parameters, c.exchange)
	})
	if err != nil {
		return fmt.Errorf("cannot open %s at %d Hz: %w; try its default rate of %g, and check that nothing else is using it",
			input.Name, c.options.Rate, err, input.DefaultSampleRate)
	}
	c.info = *c.stream.Info()
	return nil
}

func (c *card) exchange(in, out []float32, when portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if clear(out); c.process == nil {
		return
	}
	if c.calls.Add(1); flags&^portaudio.PrimingOutput != 0 {
		c.glitches.Add(1)
	}
	// Some drivers give no times at all, and then only their estimate is left.
	if queued := when.OutputBufferDacTime - when.CurrentTime; queued < time.Second {
		c.queued.Store(int64(queued))
	}
	c.in, c.out = c.in[:0], c.out[:0]
	for at := 0; at < len(in); at += c.inputs {
		c.in, c.out = append(c.in, c.options.Channel.of(in[at:at+c.inputs])), append(c.out, 0)
	}
	c.process(c.in, c.out)
	if c.backlog = min(c.backlog, when.CurrentTime-when.InputBufferAdcTime); when.InputBufferAdcTime == 0 {
		c.backlog = 0
	}
	for i := range out {
		if c.options.Channel < Left || c.outputs == 1 || Channel(i%c.outputs+1) == c.options.Channel {
			out[i] = c.out[i/c.outputs]
		}
	}
}

func (c *card) setProcess(process func(in, out []float32)) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.process = process
}

func (c *card) Rate() int       { return c.options.Rate }
func (c *card) Glitches() int64 { return c.glitches.Load() }

func (c *card) Latency() (input, output float64) {
	return c.info.InputLatency.Seconds(), max(c.info.OutputLatency, time.Duration(c.queued.Load())).Seconds()
}

// Run starts the stream afresh when it stops calling, which is all that PortAudio
// shows of a failure, and when its input stays behind, as it can for good after an
// underrun on a sound server. A card that this does not mend has gone.
func (c *card) Run(ctx context.Context, process func(in, out []float32)) error {
	c.setProcess(process)
	defer c.setProcess(nil)
	if err := c.stream.Start(); err != nil {
		return fmt.Errorf("cannot start the sound card: %w", err)
	}
	watch := time.NewTicker(cardWatch)
	defer watch.Stop()
	started, seen, restarts := time.Now(), int64(0), 0
	for callsAtStart := seen; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-watch.C:
		}
		calls, late := c.calls.Load(), c.takeBacklog() > c.info.InputLatency+tolerableBacklog+c.period-cardBuffer
		stalled := calls == seen
		switch seen = calls; {
		case calls == callsAtStart && time.Since(started) < cardPatience:
		case !stalled && !late:
			if time.Since(started) > time.Minute {
				restarts = 0
			}
		case restarts < mostRestarts:
			if err := patiently(c.restart); err != nil {
				return fmt.Errorf("%w: %w", errCardGone, err)
			}
			started, callsAtStart, restarts = time.Now(), c.calls.Load(), restarts+1
		case stalled:
			return errCardGone
		}
	}
}

var errCardGone = errors.New("the sound card has stopped giving audio")

func (c *card) takeBacklog() (backlog time.Duration) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	backlog, c.backlog = c.backlog, math.MaxInt64
	return backlog
}

func (c *card) restart() error {
	c.closeStream()
	c.glitches.Add(1)
	if err := c.open(); err != nil {
		return err
	}
	return c.stream.Start()
}

func (c *card) closeStream() {
	if c.stream != nil {
		quietly(func() { _ = errors.Join(c.stream.Abort(), c.stream.Close()) }) // it may be dead already
		c.stream = nil
	}
}

func (c *card) Close() error {
	return patiently(func() error {
		c.closeStream()
		return portaudio.Terminate()
	})
}

// patiently does not wait long: a driver can hang on a card that has gone.
func patiently(work func() error) error {
	done := make(chan error, 1)
	go func() {
		library.Lock()
		defer library.Unlock()
		done <- work()
	}()
	select {
	case err := <-done:
		return err
	case <-time.After(cardPatience):
		return errors.New("its driver does not answer")
	}
}
