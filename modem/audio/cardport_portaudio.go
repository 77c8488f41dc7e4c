//go:build portaudio

package audio

// A radio's share of a sound card. Most cards take one user, so radios on different channels of one share its stream.

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gordonklaus/portaudio"
)

// openCards is guarded by the library's lock.
var openCards []*card

type cardPort struct {
	card    *card
	options Options
	process func(in, out []float32) // nil outside Run
	in, out []float32
}

func openCard(name string, options Options) (Port, error) {
	if err := lockLibrary(); err != nil {
		return nil, err
	}
	defer library.Unlock()
	devices, infos, err := startLibrary()
	if err != nil {
		return nil, err
	}
	options.Rate = cmp.Or(options.Rate, DefaultRate)
	port := &cardPort{options: options}
	input, output, err := chooseDevices(devices, name, options.ReceiveOnly)
	if err == nil {
		wanted := &card{input: infos[input], options: options, failed: make(chan struct{})}
		if output >= 0 {
			wanted.output = infos[output]
		}
		err = port.join(wanted)
	}
	if err != nil {
		return nil, errors.Join(err, portaudio.Terminate())
	}
	return port, nil
}

// join shares a card that is open if it can, and otherwise opens the one that is wanted.
func (p *cardPort) join(wanted *card) (err error) {
	if i := slices.IndexFunc(openCards, func(c *card) bool { return c.canShare(wanted) }); i >= 0 {
		p.card, err = openCards[i], openCards[i].widen(wanted)
	} else if err = wanted.open(); err == nil {
		p.card, openCards = wanted, append(openCards, wanted)
	}
	if err == nil {
		p.card.mutex.Lock()
		defer p.card.mutex.Unlock()
		p.card.ports = append(p.card.ports, p)
	}
	return err
}

func (c *card) canShare(wanted *card) bool {
	select {
	case <-c.failed:
		return false
	default:
	}
	sameOutput := c.output == nil || wanted.output == nil || c.output.Name == wanted.output.Name && c.output.MaxOutputChannels > 1
	clashes := func(p *cardPort) bool { return p.options.Channel < Left || p.options.Channel == wanted.options.Channel }
	return c.input.Name == wanted.input.Name && sameOutput && c.options.Rate == wanted.options.Rate &&
		wanted.options.Channel >= Left && !slices.ContainsFunc(c.ports, clashes)
}

// widen opens the stream again if it lacks a channel or the output. If that fails, the watch brings it back as it was.
func (c *card) widen(wanted *card) error {
	if int(wanted.options.Channel) <= c.inputs && (c.output != nil || wanted.output == nil) {
		return nil
	}
	options, output := c.options, c.output
	c.options.Channel = max(options.Channel, wanted.options.Channel)
	if output == nil && wanted.output != nil {
		c.output, c.options.ReceiveOnly, c.options.Buffer = wanted.output, false, wanted.options.Buffer
	}
	err := c.reopen()
	if err != nil {
		c.options, c.output = options, output
		_ = c.reopen()
	}
	return err
}

// exchange takes its channel from the card's frames, and puts its own there.
func (p *cardPort) exchange(in, out []float32) {
	if p.process == nil {
		return
	}
	inputs, outputs, channel := p.card.inputs, p.card.outputs, p.options.Channel
	p.in, p.out = p.in[:0], p.out[:0]
	for at := 0; at < len(in); at += inputs {
		p.in, p.out = append(p.in, channel.of(in[at:at+inputs])), append(p.out, 0)
	}
	p.process(p.in, p.out)
	for i := range out {
		if channel < Left || outputs == 1 || Channel(i%outputs+1) == channel {
			out[i] += p.out[i/outputs]
		}
	}
}

func (p *cardPort) setProcess(process func(in, out []float32)) {
	p.card.mutex.Lock()
	defer p.card.mutex.Unlock()
	p.process = process
}

func (p *cardPort) Rate() int       { return p.options.Rate }
func (p *cardPort) Glitches() int64 { return p.card.glitches.Load() }

func (p *cardPort) Latency() (input, output float64) {
	timing := p.card.timing.Load()
	return timing.InputLatency.Seconds(), max(timing.OutputLatency, time.Duration(p.card.queued.Load())).Seconds()
}

func (p *cardPort) Run(ctx context.Context, process func(in, out []float32)) error {
	p.setProcess(process)
	defer p.setProcess(nil)
	if err := lockLibrary(); err != nil {
		return err
	}
	err := p.card.start()
	library.Unlock()
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return nil
	case <-p.card.failed:
		return p.card.failure
	}
}

func (p *cardPort) Close() error {
	return patiently(func() error {
		c := p.card
		c.mutex.Lock()
		c.ports = slices.DeleteFunc(c.ports, func(other *cardPort) bool { return other == p })
		c.mutex.Unlock()
		if len(c.ports) == 0 {
			if c.stopWatching != nil {
				c.stopWatching()
			}
			c.closeStream()
			openCards = slices.DeleteFunc(openCards, func(other *card) bool { return other == c })
		}
		return portaudio.Terminate()
	})
}
