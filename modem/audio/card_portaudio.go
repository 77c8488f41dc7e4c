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

// A card is one duplex stream, so that a sample in and a sample out share a clock. Each of its channels can serve a radio.
// The library's lock guards the stream and what it is opened with.
type card struct {
	stream          *portaudio.Stream // nil if it could not be opened again
	input, output   *portaudio.DeviceInfo
	options         Options // enough for all its ports
	inputs, outputs int
	stopWatching    context.CancelFunc // nil until it has started
	failed          chan struct{}
	failure         error // set before failed is closed

	calls, glitches atomic.Int64
	queued          atomic.Int64 // how long the latest samples will wait to be played
	timing          atomic.Pointer[cardTiming]
	prioritised     atomic.Bool // the stream's thread has been

	mutex   sync.Mutex
	ports   []*cardPort
	backlog time.Duration // the least age of the input since the watch last looked
}

type cardTiming struct {
	portaudio.StreamInfo
	period time.Duration // between two calls
}

func (c *card) open() (err error) {
	input, output := c.input, c.output
	wanted := max(2, int(c.options.Channel))
	period := cardBuffer
	if c.options.ReceiveOnly && c.options.Buffer == 0 {
		period = listeningBuffer
	}
	latency := cmp.Or(c.options.Buffer, period)
	parameters := portaudio.StreamParameters{SampleRate: float64(c.options.Rate), FramesPerBuffer: int(period.Seconds() * float64(c.options.Rate))}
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
	c.timing.Store(&cardTiming{*c.stream.Info(), period})
	c.prioritised.Store(output == nil)
	return nil
}

func (c *card) exchange(in, out []float32, when portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	if !c.prioritised.Swap(true) {
		askForRealTime()
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	clear(out)
	c.calls.Add(1)
	if flags&^portaudio.PrimingOutput != 0 {
		c.glitches.Add(1)
	}
	// Some drivers give no times at all, and then only their estimate is left.
	if queued := when.OutputBufferDacTime - when.CurrentTime; queued < time.Second {
		c.queued.Store(int64(queued))
	}
	for _, port := range c.ports {
		port.exchange(in, out)
	}
	c.backlog = min(c.backlog, when.CurrentTime-when.InputBufferAdcTime)
	if when.InputBufferAdcTime == 0 {
		c.backlog = 0
	}
}

// start does nothing if another port has started the card.
func (c *card) start() error {
	if c.stopWatching != nil {
		return nil
	}
	if c.stream == nil {
		return errCardGone
	}
	if err := c.stream.Start(); err != nil {
		return fmt.Errorf("cannot start the sound card: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	c.stopWatching = stop
	go func() {
		c.failure = c.watch(ctx)
		close(c.failed)
	}()
	return nil
}

// watch starts the stream afresh when it stops calling, which is all that PortAudio
// shows of a failure, and when its input stays behind, as it can for good after an
// underrun on a sound server. A card that this does not mend has gone.
func (c *card) watch(ctx context.Context) error {
	watch := time.NewTicker(cardWatch)
	defer watch.Stop()
	started, seen, restarts := time.Now(), int64(0), 0
	for callsAtStart := seen; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-watch.C:
		}
		timing, calls := c.timing.Load(), c.calls.Load()
		stalled, late := calls == seen, c.takeBacklog() > timing.InputLatency+tolerableBacklog+timing.period-cardBuffer
		seen = calls
		switch {
		case calls == callsAtStart && time.Since(started) < cardPatience:
		case !stalled && !late:
			if time.Since(started) > time.Minute {
				restarts = 0
			}
		case restarts < mostRestarts:
			if err := patiently(func() error { return c.restartUnless(ctx) }); err != nil {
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

// restartUnless does nothing to a card that was closed while it waited for the library.
func (c *card) restartUnless(closed context.Context) error {
	select {
	case <-closed.Done():
		return nil
	default:
		return c.reopen()
	}
}

func (c *card) reopen() error {
	c.closeStream()
	if err := c.open(); err != nil || c.stopWatching == nil {
		return err
	}
	c.glitches.Add(1)
	return c.stream.Start()
}

func (c *card) closeStream() {
	if c.stream != nil {
		quietly(func() { _ = errors.Join(c.stream.Abort(), c.stream.Close()) }) // it may be dead already
		c.stream = nil
	}
}
