package radio

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/core/internal/modea"
	"github.com/sitorgate/sitorgate/modem"
)

// historyTime is the seconds for which a decoder remembers how it heard, since its text comes later than that.
const historyTime = 32

// A decoder reads one place in the band.
type decoder struct {
	channel     *modem.Channel
	demodulator *modem.Demodulator
	fec         *fec.Receiver
	listener    *modea.Listener // nil while there is a broadcast, or if mode A is not wanted
	dsc         dscDetector
	options     ReceiverOptions
	samples     int
	opening     core.Event // the Begin of what it is printing
	heardModeB  bool       // at any time
	printing    bool
	// strength is the recent power of the keying: of the change, from one element to the next, in the
	// difference between the tones' amplitudes. It is greatest on tune, and a carrier adds nothing to it.
	strength   float64
	difference float64                // in the last element
	ratio      float64                // the recent Eb/N0
	history    [historyTime]strengths // in each second, as a ring
	keying     keying
	readTo     float64 // the time of the last element
	oneToneAt  float64 // the last time that one tone was much the weaker
	measuredTo int     // the last second that has a spectralSNR
	expires    float64
	found      modem.Candidate // as the finder last saw it
	events     []core.Event
}

type strengths struct {
	own      float64
	ratio    float64 // Eb/N0
	lopsided bool    // it had lately heard one tone only
	// displaced is the most that any decoder had which this one has since displaced.
	displaced float64
	// spectralSNR is in dB, as the band's spectrum showed it.
	spectralSNR float64
}

// newDecoder returns one that starts in the band's past, so that no header is lost.
func newDecoder(options ReceiverOptions, band *modem.Band, centre float64) *decoder {
	channel := band.Channel(centre, options.Shift)
	channel.ExciseCarriers()
	demodulator := modem.NewDemodulator(options.Shift, channel.Start())
	// The finder notices a strong signal within this time. What came before may be the last station, a little off this one's frequency.
	const noticed = 1 // seconds
	demodulator.HoldTuning(band.Now() - noticed)
	return &decoder{options: options, channel: channel, demodulator: demodulator, fec: fec.NewReceiver(options.FEC), oneToneAt: math.Inf(-1)}
}

func (c *decoder) centre() float64 { return c.channel.Reference() + c.demodulator.Offset() }

func (c *decoder) distance(hz float64) float64 { return math.Abs(c.centre() - hz) }

func second(at float64) int { return int(max(at, 0)) }

// at gives the latest for a time that is yet to be demodulated.
func (c *decoder) at(time float64) *strengths {
	return &c.history[second(min(time, c.readTo))%len(c.history)]
}

// displace keeps what another decoder knew: it may have heard the station before better.
func (c *decoder) displace(other *decoder) {
	for time := min(c.readTo, other.readTo); time > c.readTo-float64(len(c.history)-2) && time >= 0; time-- {
		if !c.overrules(other, time) {
			c.at(time).displaced = max(c.at(time).displaced, other.at(time).own)
		}
	}
}

func (c *decoder) measure(element *modem.Element) {
	const tiny = 1e-30 // keeps it out of the subnormals
	const lately = 2   // seconds
	difference := math.Sqrt(lattice.Power(element.High)) - math.Sqrt(lattice.Power(element.Low))
	change := difference - c.difference
	c.difference = difference
	c.strength += (change*change - c.strength + tiny) / modem.Baud
	fresh := second(element.At) != second(c.readTo)
	c.readTo = element.At
	now := c.at(element.At)
	c.ratio += (float64(element.Ratio) - c.ratio + tiny) / modem.Baud
	now.own, now.ratio = c.strength, c.ratio
	if fresh {
		now.displaced = 0
	}
	c.keying.add(element)
	if c.demodulator.OneTone() {
		c.oneToneAt = element.At
	}
	now.lopsided = c.oneToneAt > element.At-lately
	c.heardModeB = c.heardModeB || c.fec.Active()
	if !c.fec.Active() {
		c.dsc.push(element.IsHigh())
	}
}

// overrules reports that at a time it read both tones of a signal while another heard only one. The
// other may then have had a carrier or a neighbour's tone, and its strength says nothing.
func (c *decoder) overrules(other *decoder, at float64) bool {
	return c.heardModeB && !c.at(at).lopsided && c.at(at).ratio > clearRatio/2 && other.at(at).lopsided
}

func (c *decoder) active() bool { return c.fec.Active() || c.listener != nil && c.listener.Open() }

// catchUp reads all that the band has. The events are valid until the next call.
func (c *decoder) catchUp() []core.Event {
	c.events = c.events[:0]
	for baseband, more := c.channel.Next(c.centre()); more; baseband, more = c.channel.Next(c.centre()) {
		elements := c.demodulator.Process(baseband)
		for i := range elements {
			c.measure(&elements[i])
		}
		c.events = append(append(c.events, c.listen(baseband)...), c.fec.Process(elements)...)
	}
	return c.events
}

func (c *decoder) listen(baseband []complex128) (events []core.Event) {
	switch {
	case !c.options.ModeA:
	case c.fec.Active() && c.listener != nil:
		events, c.listener = c.listener.Flush(), nil
	case !c.fec.Active() && c.listener == nil:
		monitor := arq.NewMonitor(c.options.FEC.Alphabet, c.options.FEC.ErrorCharacter)
		c.listener = modea.NewListener(c.options.Shift, c.channel.Start()+float64(c.samples)/1000, monitor)
	}
	c.samples += len(baseband)
	if c.listener != nil {
		events = c.listener.Process(baseband)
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
		events = append(events, c.listener.Flush()...)
	}
	return append(events, c.fec.Flush()...)
}
