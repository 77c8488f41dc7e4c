package radio

import (
	"cmp"
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	blockTime = 3 * signalTime
	// pauseTime is all there is for both stations' delays and twice the path (Figure 1).
	pauseTime = arq.CycleTime - blockTime - signalTime
	// thinkingTime is from a burst's end to when its answer can be queued.
	thinkingTime = modem.BurstLag + 2*tickTime + 0.001
)

// A circuit gives the engine its cycles (§ 3.2). Across a change-over the master's
// transmissions always end, and the slave's always start, at one point of the cycle.
type circuit struct {
	options     *TransceiverOptions
	engine      *arq.Engine
	transmitter *modem.Transmitter
	reader      reader
	faint       faintReader
	meter       meter
	outline     outline
	calls       callSearch

	// masterEnd is when the master's signal ends in this cycle: as sent, if we are
	// the master, and otherwise as heard.
	masterEnd  float64
	master     bool
	delay      float64 // master: from masterEnd to the start of the slave's signal, as heard
	drift      float64 // slave: how much longer the master's cycle is than ours
	fixes      int     // bursts that the timing rests on; 0 if it is a guess
	misses     int     // cycles in a row with nothing readable
	disturbed  float64 // no burst that starts before this is trusted
	lastHeard  []code.Signal
	callLength int // the blocks in the call last found

	sent    modem.Burst
	echo    float64 // how much later we hear our own signal, if we do
	latency float64 // as it was when the link began, so that tE stays constant
}

// call starts the cycles of a call that the engine has accepted.
func (c *circuit) call(now float64) {
	c.master, c.fixes, c.misses, c.delay = true, 0, 0, pauseTime/2
	c.reader.offset, c.reader.reversed = 0, c.options.Tones.Reversed
	c.masterEnd = now + c.options.Lead + tickTime + blockTime
	c.send(c.engine.Step(nil), c.masterEnd-blockTime)
}

func (c *circuit) tick(now float64) {
	if c.master {
		c.tickMaster(now)
		return
	}
	if awaited := c.engine.Awaited(); len(awaited) > 0 && c.calls.scan(c.reader.bursts, awaited) {
		c.takeCall()
	}
	if c.reader.bursts.Heard() >= c.masterEnd {
		c.stepSlave()
	}
}

func (c *circuit) tickMaster(now float64) {
	count := c.engine.Expects()
	// A late answer shortens our lead. A search cannot wait for one that may not come.
	lead, heardAll := modem.RampTime, c.reader.bursts.Heard() >= c.masterEnd+c.delay+float64(count)*signalTime
	searching := c.fixes == 0 || c.misses >= 2
	if searching {
		lead, heardAll = c.options.Lead, false
	}
	if !heardAll && now+tickTime < c.masterEnd+pauseTime+float64(count)*signalTime-lead {
		return
	}
	if searching && c.engine.Calling() {
		c.seekSlave(count)
	}
	heard, late := c.listen(c.masterEnd+c.delay, count)
	if c.delay += late; c.fixes == 0 || c.engine.Calling() && !c.answerStandsAlone() {
		heard = nil
	} else if searching && c.misses > 0 && c.engine.InTraffic() {
		c.seekSlave(count)
	}
	if !c.engine.InTraffic() && len(heard) == 1 && (heard[0] == code.RQ || heard[0] == code.Beta) {
		c.outline.lastEnd += 2 * signalTime // that was the first signal of a change-over block
	}
	reply := c.engine.Step(heard)
	c.masterEnd += arq.CycleTime
	c.send(reply, c.masterEnd-float64(len(reply))*signalTime)
	c.master = c.engine.Master()
}

// answerStandsAlone keeps seven elements of a broadcast from passing for an answer to a call.
func (c *circuit) answerStandsAlone() bool {
	const span = 4 // elements
	after := c.masterEnd + c.delay + signalTime + 2*modem.ElementTime
	// A lead-in tone may fill the time before it, and our own next block the time after.
	for _, quiet := range []float64{after, after - arq.CycleTime, c.masterEnd + c.echo} {
		if quiet+span*modem.ElementTime <= c.reader.bursts.Heard() && c.reader.filled(quiet, span, c.outline.lastLevels) < span*0.6 {
			return true
		}
	}
	return false
}

// seekSlave finds the answer to a call, or an answer that has moved.
func (c *circuit) seekSlave(count int) {
	bursts := c.reader.bursts
	c.findEcho()
	s := search{&c.reader, bursts.Millisecond(c.masterEnd + c.echo), bursts.Millisecond(c.masterEnd + pauseTime), []int{c.tuning()}, count}
	if !c.engine.Calling() {
		// Only a cycle that is over shows where a late burst stops.
		s.from, s.to = s.from-cycleMillis, s.to-cycleMillis
		c.delay += c.jump(s, c.masterEnd+c.delay)
		return
	}
	s.tunings = nil
	for tuning := -searchReach; tuning <= searchReach; tuning++ {
		s.tunings = append(s.tunings, tuning)
	}
	if !c.options.Strict && c.seekFaintSlave(s) {
		return
	}
	// An answer too late to leave us our full lead is not all in yet, but the last cycle's is.
	for cyclesAgo := range 2 {
		found, ok := s.find(1)
		if ok && c.tooFaint(found) {
			found, ok = s.find(mostCycles)
		}
		if ok {
			c.reader.tuneTo(found, count)
			c.delay = c.refix(found, count) - c.masterEnd + float64(cyclesAgo)*arq.CycleTime
			return
		}
		s.from, s.to = s.to-cycleMillis-int(1000*(c.options.Lead+thinkingTime)), s.to-cycleMillis
	}
}

// jump returns how far the far end's bursts have moved within the cycle. In traffic
// a false move could cost text, so the new place must read well in two cycles and
// beat the old one clearly.
func (c *circuit) jump(s search, expected float64) float64 {
	const cycles, margin = 2, 0.12
	found, ok := s.find(cycles)
	if !ok {
		return 0
	}
	at := c.reader.bursts.Time(found.millisecond)
	expected += math.Round((at-expected)/arq.CycleTime) * arq.CycleTime
	if s.score(found.tuning, found.millisecond, cycles) < s.score(found.tuning, c.reader.bursts.Millisecond(expected), cycles)+margin {
		return 0
	}
	for trial, i := c.reader, 0; i < cycles; i++ {
		if !trial.read(at-float64(i)*arq.CycleTime, s.signals).whole() {
			return 0
		}
	}
	return c.refix(found, s.signals) - expected
}

// refix starts the timing afresh from a sighting, and returns its time.
func (c *circuit) refix(found sighting, count int) float64 {
	c.faint, c.fixes, c.misses, c.outline = faintReader{}, 1, 0, outline{}
	return c.reader.settle(c.reader.bursts.Time(found.millisecond), count)
}

func (c *circuit) tuning() int {
	return min(max(int(math.Round(c.reader.offset/modem.OffsetStep)), -searchReach), searchReach)
}

// findEcho looks for the block just sent. Where it is heard, that is the sound card's latency.
func (c *circuit) findEcho() {
	const plain = 0.75
	if len(c.sent.Elements) < 3*code.Elements {
		return
	}
	pattern := slices.Clone(c.sent.Elements)
	for i := range pattern {
		pattern[i] = pattern[i] != c.sent.Tones.Reversed
	}
	bursts, best := c.reader.bursts, float32(plain)
	for lag := range int(pauseTime * 1000) {
		if match := bursts.Match(0, bursts.Millisecond(c.sent.At)+lag, pattern); match > best {
			best, c.echo = match, float64(lag)/1000
		}
	}
}

// takeCall moves the cycle to a first call block, if it reads as one.
func (c *circuit) takeCall() {
	found := c.calls
	c.calls.best = sighting{}
	const readable = 0.5 // the contrast of a block that its elements alone may prove
	if !c.options.Strict && c.takeFaintCall(found) || found.best.score < readable {
		return
	}
	trial, block := c.reader, found.call[0][:]
	trial.reversed = found.reversed
	trial.tuneTo(found.best, len(block))
	at := trial.settle(trial.bursts.Time(found.best.millisecond), len(block))
	if !slices.Equal(trial.read(at, len(block)).signals, block) {
		return
	}
	c.reader, c.faint, c.fixes, c.misses, c.outline = trial, faintReader{}, 1, 0, outline{}
	c.beginCall(found)
	const sameBlock = 0.02
	stepped := math.Abs(at+blockTime+arq.CycleTime-c.masterEnd) < sameBlock && slices.Equal(c.lastHeard, block)
	if c.masterEnd = at + blockTime + arq.CycleTime; !stepped {
		c.engine.Step(block)
	}
}

func (c *circuit) beginCall(found callSearch) {
	if c.drift, c.callLength = 0, len(found.call); c.engine.Standby() {
		c.latency = cmp.Or(c.options.Latency, c.echo, c.options.EstimatedLatency)
	}
}

func (c *circuit) stepSlave() {
	const driftGain, mostDrift = 0.07, 0.001 * arq.CycleTime
	count := c.engine.Expects()
	heard, late := c.listen(c.masterEnd-float64(count)*signalTime, count)
	c.masterEnd += late
	c.drift = min(max(c.drift+driftGain*late, -mostDrift), mostDrift)
	c.lastHeard = heard
	reply := c.engine.Step(heard)
	jump := 0.0
	if c.misses >= 2 && c.engine.InTraffic() && count == c.engine.Expects() {
		jump = c.seekMaster(count)
	}
	c.send(reply, c.masterEnd+c.options.turnaround(c.latency)) // § 3.2.5
	c.masterEnd += jump + arq.CycleTime + c.drift
}

// seekMaster returns how far the master's signal has moved, as it does when a sound card drops samples.
func (c *circuit) seekMaster(count int) float64 {
	bursts, expected := c.reader.bursts, c.masterEnd-float64(count)*signalTime
	// A signal that now comes later is found in the cycle before.
	to := bursts.Millisecond(expected) - 3*elementMillis
	from := to - cycleMillis + 1
	if c.findEcho(); c.echo > 0 && count == 1 {
		from = max(from, bursts.Millisecond(c.sent.End()+c.echo))
	}
	return c.jump(search{&c.reader, from, to, []int{c.tuning()}, count}, expected)
}

// listen reads a burst, and returns the correction that it makes to the timing.
func (c *circuit) listen(at float64, count int) (heard []code.Signal, late float64) {
	const leastGain, mostGain, fullGainRatio = 0.15, 0.3, 30
	burst := c.reader.read(at, count)
	late, hz := c.reader.bursts.Errors(burst.elements, c.reader.offset)
	faint, loud := c.faint.measure(&c.reader, burst.elements)
	// Other modes can pass for a faint answer to a call, but not for a phase-continuous one.
	faint = faint && c.fixes > 0 && !c.options.Strict && (!c.engine.Calling() || c.faint.continuous > 0)
	// A burst that has moved may read well and still be an element off.
	moved := c.fixes > 0 && !c.engine.Standby() && (c.outline.moved(&c.reader, burst.elements, late) || at < c.disturbed)
	if moved || faint && loud && c.reader.ratio < faintRatio || !faint && c.engine.Calling() && !burst.even() {
		clear(burst.signals)
		burst.valid = 0
	} else if faint && !loud {
		return c.listenFaintly(at, burst.elements)
	}
	if !burst.whole() || count == 1 && c.engine.InTraffic() && !isControl(burst.signals[0]) {
		c.misses++
		return burst.signals, 0
	}
	if c.misses = 0; c.fixes == 0 {
		return burst.signals, 0
	}
	c.fixes++
	c.meter.add(&c.reader, burst.elements, c.fixes)
	gain := max(leastGain, mostGain*min(c.reader.ratio/fullGainRatio, 1), 1/float64(c.fixes))
	c.reader.offset += gain * hz
	return burst.signals, gain * late
}

// send answers on the sideband that the far end is heard on, but never moves in frequency.
func (c *circuit) send(signals []code.Signal, at float64) {
	c.sent = modem.Burst{At: at, Elements: code.Keying(signals...), Lead: c.options.Lead, Tones: c.options.Tones}
	c.sent.Tones.Reversed = c.reader.reversed
	if at >= c.transmitter.Now()+modem.RampTime/2 {
		c.transmitter.Send(c.sent)
	}
}
