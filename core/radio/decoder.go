package radio

import (
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/modem"
)

// A decoder reads one place in the band.
type decoder struct {
	demodulator *modem.Demodulator
	fec         *fec.Receiver
	listener    *listener // nil while there is a broadcast, or if mode A is not wanted
	options     ReceiverOptions
	now         float64
	opening     core.Event // the Begin of what it is printing
	printing    bool
	// strength is how far one tone has lately stood above the other. It is greatest on tune.
	strength float64
	expires  float64
}

func newDecoder(options ReceiverOptions, centre, start float64) *decoder {
	return &decoder{
		options: options, now: start,
		demodulator: modem.NewDemodulator(centre, options.Shift, start),
		fec:         fec.NewReceiver(options.FEC),
	}
}

func (c *decoder) centre() float64 { return c.demodulator.Centre() }

func (c *decoder) active() bool { return c.fec.Active() || c.listener != nil && c.listener.open }

func (c *decoder) process(band []float32) []core.Event {
	elements := c.demodulator.Process(band)
	for _, element := range elements {
		strong, weak := element.Powers()
		c.strength += (strong - weak - c.strength) / modem.Baud
	}
	return append(c.listen(band), c.fec.Process(elements)...)
}

func (c *decoder) listen(band []float32) (events []core.Event) {
	switch {
	case !c.options.ModeA:
	case c.fec.Active() && c.listener != nil:
		events, c.listener = c.listener.flush(), nil
	case !c.fec.Active() && c.listener == nil:
		c.listener = newListener(c.options, c.centre(), c.now)
	}
	c.now += float64(len(band)) / modem.BandRate
	if c.listener != nil {
		events = c.listener.process(band)
	}
	return events
}

func (c *decoder) note(event core.Event) {
	if event.Kind == core.Begin {
		c.opening = event
	}
	if event.Kind != core.Call {
		c.printing = event.Kind == core.Begin || event.Kind == core.Character
	}
}

func (c *decoder) flush() []core.Event {
	events := slices.Clone(c.fec.Process(c.demodulator.Flush()))
	if c.listener != nil {
		events = append(events, c.listener.flush()...)
	}
	return append(events, c.fec.Flush()...)
}
