package radio

import (
	"math"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

func (c *circuit) outlook() (o outlook) {
	if o.likely, o.exclusive = c.engine.Likely(); len(c.engine.Awaited()) > 0 {
		o.period = c.callLength
	}
	return o
}

// listenFaintly is listen for a weak burst. One that was there counts as no miss, even if it must be asked for again.
func (c *circuit) listenFaintly(at float64, elements []modem.Element) (heard []code.Signal, late float64) {
	const leastGain = 0.12
	heard, guess := c.faint.read(&c.reader, at, len(elements)/code.Elements, c.outlook())
	if guess == nil {
		c.misses++
		return heard, 0
	}
	c.fixes, c.misses = c.fixes+1, 0
	c.meter.add(&c.reader, elements, c.fixes)
	late, hz := c.reader.coherentErrors(at, guess)
	if c.faint.continuous < 0 {
		if late, hz = c.reader.bursts.Errors(elements, c.reader.offset); heard[0] == code.Mutilated {
			return heard, 0
		}
	}
	gain := max(leastGain, 1/float64(c.fixes+1))
	c.reader.offset += gain * hz
	return heard, gain * late
}

// settleOn starts the timing afresh from a faint fix.
func (c *circuit) settleOn(found fix) {
	const worth, trusted = code.Elements * 3, 2 // elements, and ln of the odds
	c.fixes, c.misses, c.outline, c.reader.offset, c.reader.noise = 1, 0, outline{}, found.offset, found.noise
	weak := found.noise * (1 - math.Exp(-found.signal/found.noise/2)/2)
	level := powers{worth * (found.signal + 2*found.noise - weak), worth * weak, worth}
	c.faint = faintReader{level: level, sharpest: level, continuous: trusted}
}

// takeFaintCall moves the cycle to what may be a weak first call block. Only the sum of the call's repeats will prove it.
func (c *circuit) takeFaintCall(found callSearch) bool {
	const samePlace, sameTuning = 0.003, 6
	trial := c.reader
	trial.reversed = found.reversed
	fix := trial.fixNear(found.best, found.call[0][:], 1)
	if !fix.faint() {
		return false
	}
	end := fix.at + blockTime + arq.CycleTime
	if c.fixes > 0 && c.callLength == len(found.call) && c.reader.reversed == found.reversed &&
		math.Abs(math.Remainder(end-c.masterEnd, arq.CycleTime)) < samePlace && math.Abs(fix.offset-c.reader.offset) < sameTuning {
		return true
	}
	c.reader, c.masterEnd = trial, end
	c.settleOn(fix)
	c.beginCall(found)
	c.lastHeard, _ = c.listen(fix.at, len(found.call[0]))
	c.engine.Step(c.lastHeard)
	return true
}

// seekFaintSlave finds a weak answer to a call, which comes at one place in cycle after cycle.
func (c *circuit) seekFaintSlave(s search) bool {
	const promising = 0.3
	// Each is tried, since CS4 read an element late is nearly CS2.
	var best fix
	likely, _ := c.engine.Likely()
	for _, signals := range likely {
		if found := s.likeliest(signals, mostCycles); found.score > promising {
			if tried := c.reader.fixNear(found, signals, mostCycles); tried.share > best.share && c.reader.standsAlone(tried) {
				best = tried
			}
		}
	}
	if best.faint() {
		c.settleOn(best)
		c.delay = best.at - c.masterEnd
	}
	return best.faint()
}

// tooFaint reports whether a sighting is so weak that a few cycles cannot place it well.
func (c *circuit) tooFaint(found sighting) bool {
	return !c.options.Strict && float64(meanPower(c.reader.bursts, found.tuning, found.millisecond+signalMillis)) < faintRatio*c.reader.noise
}
