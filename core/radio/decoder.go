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
	opening     core.Event // the Begin of what it is printing
	printing    bool
	// strength is how far one tone has lately stood above the other. It is greatest on tune.
	strength float64
	expires  float64
}

func newDecoder(options ReceiverOptions, centre, start float64) *decoder {
	return &decoder{
		demodulator: modem.NewDemodulator(centre, options.Shift, start),
		fec:         fec.NewReceiver(options.FEC),
	}
}

func (c *decoder) centre() float64 { return c.demodulator.Centre() }

func (c *decoder) active() bool { return c.fec.Active() }

func (c *decoder) process(band []float32) []core.Event {
	elements := c.demodulator.Process(band)
	for _, element := range elements {
		strong, weak := element.Powers()
		c.strength += (strong - weak - c.strength) / modem.Baud
	}
	return c.fec.Process(elements)
}

func (c *decoder) note(event core.Event) {
	if event.Kind == core.Begin {
		c.opening = event
	}
	c.printing = event.Kind == core.Begin || event.Kind == core.Character
}

func (c *decoder) flush() []core.Event {
	events := slices.Clone(c.fec.Process(c.demodulator.Flush()))
	return append(events, c.fec.Flush()...)
}
