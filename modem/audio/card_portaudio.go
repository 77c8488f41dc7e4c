//go:build portaudio

package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"
)

// HasCards reports whether this build can use a sound card.
const HasCards = true

const (
	cardBuffer = 10 * time.Millisecond
	// cardSilence is how long a card may give no samples before it counts as gone.
	cardSilence = 3 * time.Second
)

// library guards PortAudio's own state. It looks for devices only when its last
// user has let go and the next one starts it.
var library sync.Mutex

func startLibrary() (devices []Device, infos []*portaudio.DeviceInfo, err error) {
	quietly(func() { err = portaudio.Initialize() })
	if err != nil {
		return nil, nil, fmt.Errorf("cannot start PortAudio: %w", err)
	}
	if infos, err = portaudio.Devices(); err != nil {
		return nil, nil, errors.Join(err, portaudio.Terminate())
	}
	input, _ := portaudio.DefaultInputDevice()
	output, _ := portaudio.DefaultOutputDevice()
	for _, info := range infos {
		devices = append(devices, Device{info.Name, info.MaxInputChannels, info.MaxOutputChannels, info.DefaultSampleRate, info == input, info == output})
	}
	return devices, infos, nil
}

// Devices lists the sound cards.
func Devices() ([]Device, error) {
	library.Lock()
	defer library.Unlock()
	devices, _, err := startLibrary()
	if err != nil {
		return nil, err
	}
	return devices, portaudio.Terminate()
}

// A card is one duplex stream, so that a sample in and a sample out share a clock.
type card struct {
	stream          *portaudio.Stream
	info            portaudio.StreamInfo
	options         Options
	inputs, outputs int
	in, out         []float32
	calls, glitches atomic.Int64
	queued          atomic.Int64 // how long the latest samples will wait to be played

	mutex   sync.Mutex
	process func(in, out []float32) // nil outside Run
}

func openCard(name string, options Options) (Port, error) {
	library.Lock()
	defer library.Unlock()
	devices, infos, err := startLibrary()
	if err != nil {
		return nil, err
	}
	options.Rate = cmp.Or(options.Rate, DefaultRate)
	c := &card{options: options}
	input, output, err := chooseDevices(devices, name, options.ReceiveOnly)
	if err == nil && output < 0 {
		err = c.open(infos[input], nil)
	} else if err == nil {
		err = c.open(infos[input], infos[output])
	}
	if err != nil {
		return nil, errors.Join(err, portaudio.Terminate())
	}
	return c, nil
}

func (c *card) open(input, output *portaudio.DeviceInfo) (err error) {
	wanted := max(2, int(c.options.Channel))
	latency := cmp.Or(c.options.Buffer, cardBuffer)
	parameters := portaudio.StreamParameters{SampleRate: float64(c.options.Rate), FramesPerBuffer: int(cardBuffer.Seconds() * float64(c.options.Rate))}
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

// Run watches for the calls to stop, which is all that PortAudio shows of a card that has gone.
func (c *card) Run(ctx context.Context, process func(in, out []float32)) error {
	c.setProcess(process)
	defer c.setProcess(nil)
	if err := c.stream.Start(); err != nil {
		return fmt.Errorf("cannot start the sound card: %w", err)
	}
	watch := time.NewTicker(cardSilence)
	defer watch.Stop()
	for before := int64(0); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-watch.C:
		}
		calls := c.calls.Load()
		if calls == before {
			return errors.New("the sound card has stopped giving audio")
		}
		before = calls
	}
}

// Close does not wait long: a driver can hang on a card that has gone.
func (c *card) Close() error {
	closed := make(chan error, 1)
	go func() {
		var err error
		_ = c.stream.Abort()
		library.Lock()
		defer library.Unlock()
		quietly(func() { err = errors.Join(c.stream.Close(), portaudio.Terminate()) })
		closed <- err
	}()
	select {
	case err := <-closed:
		return err
	case <-time.After(cardSilence):
		return errors.New("the sound card did not close")
	}
}
