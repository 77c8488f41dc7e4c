package radio

import (
	"cmp"
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/modea"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	signalTime, blockTime = modea.SignalTime, modea.BlockTime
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
	bursts      *modem.BurstReceiver
	reader      *modea.Reader

	// masterEnd is when the master's signal ends in this cycle: as sent, if we are
	// the master, and otherwise as heard.
	masterEnd  float64
	master     bool
	delay      float64 // master: from masterEnd to the start of the slave's signal, as heard
	drift      float64 // slave: how much longer the master's cycle is than ours
	sinceFound int     // master: cycles since an answer to the call was found
	lastHeard  []code.Signal
	callLength int // the blocks in the call last found

	sent      modem.Burst
	echo      float64 // how much later we hear our own signal, if we do
	echoPower float32
	latency   float64 // as it was when the link began, so that tE stays constant
}

// call starts the cycles of a call that the engine has accepted.
func (c *circuit) call(now float64) {
	c.master, c.delay = true, pauseTime/2
	c.reader.Forget(c.options.Tones.Reversed)
	c.masterEnd = now + c.options.Lead + tickTime + blockTime
	c.send(c.engine.Step(nil), c.masterEnd-blockTime)
}

func (c *circuit) tick(now float64) {
	if c.master {
		c.tickMaster(now)
		return
	}
	if awaited := c.engine.Awaited(); len(awaited) > 0 {
		if call, found := c.reader.FindCall(awaited, c.masterEnd-blockTime); found {
			c.takeCall(call)
		}
	}
	if c.bursts.Heard() >= c.masterEnd {
		c.stepSlave()
	}
}

func (c *circuit) tickMaster(now float64) {
	// An answer that has not ended the call in so many cycles may be another link's.
	const answerCycles = 2
	count := c.engine.Expects()
	// A late answer shortens our lead. A search cannot wait for one that may not come.
	lead, heardAll := modem.RampTime, c.bursts.Heard() >= c.masterEnd+c.delay+float64(count)*signalTime
	searching := c.engine.Calling() && (!c.reader.Locked() || c.sinceFound >= answerCycles)
	if searching {
		lead, heardAll = c.options.Lead, false
	}
	if !heardAll && now+tickTime < c.masterEnd+pauseTime+float64(count)*signalTime-lead {
		return
	}
	if searching {
		c.seekAnswer()
	}
	c.sinceFound++
	burst := c.listen(c.masterEnd+c.delay, count)
	c.delay += burst.Jump + burst.Late
	if c.engine.Calling() && !c.answerStandsAlone() {
		burst.Signals = nil
	}
	reply := c.engine.Step(burst.Signals)
	c.masterEnd += arq.CycleTime
	c.send(reply, c.masterEnd-float64(len(reply))*signalTime)
	c.master = c.engine.Master()
}

// answerStandsAlone keeps seven elements of a broadcast from passing for an answer to a call.
func (c *circuit) answerStandsAlone() bool {
	after := c.masterEnd + c.delay + signalTime + 2*modem.ElementTime
	// A lead-in tone may fill the time before it, and our own next block the time after.
	return slices.ContainsFunc([]float64{after, after - arq.CycleTime, c.masterEnd + c.echo}, c.reader.Quiet)
}

func (c *circuit) seekAnswer() {
	c.findEcho()
	if c.echoIsFromThePath() {
		c.echo = 0
	}
	window := modea.Span{From: c.masterEnd + c.echo, To: c.masterEnd + pauseTime}
	if at, found := c.reader.FindAnswer(window, c.options.Lead+thinkingTime, c.prior()); found {
		c.delay, c.sinceFound = at-c.masterEnd, 0
	}
}

// takeCall moves the cycle to a first call block.
func (c *circuit) takeCall(call modea.Call) {
	const sameBlock = 0.02
	c.drift, c.callLength = 0, len(call.Blocks)
	if c.engine.Standby() {
		c.latency = cmp.Or(c.options.Latency, c.echo, c.options.EstimatedLatency)
	}
	end, block := call.At+blockTime+arq.CycleTime, call.Blocks[0][:]
	stepped := math.Abs(end-c.masterEnd) < sameBlock && slices.Equal(c.lastHeard, block)
	c.masterEnd = end
	switch {
	case call.Faint:
		c.lastHeard = c.listen(call.At, len(block)).Signals
		c.engine.Step(c.lastHeard)
	case !stepped:
		c.engine.Step(block)
	}
}

func (c *circuit) stepSlave() {
	const driftGain, mostDrift = 0.07, 0.001 * arq.CycleTime
	count := c.engine.Expects()
	if c.echo == 0 {
		c.findEcho()
	}
	burst := c.listen(c.masterEnd-float64(count)*signalTime, count)
	c.masterEnd += burst.Jump + burst.Late
	c.drift = min(max(c.drift+driftGain*burst.Late, -mostDrift), mostDrift)
	c.lastHeard = burst.Signals
	c.send(c.engine.Step(burst.Signals), c.masterEnd+c.options.turnaround(c.latency)) // § 3.2.5
	c.masterEnd += arq.CycleTime + c.drift
}

func (c *circuit) prior() (p modea.Prior) {
	p.Likely, p.Exclusive = c.engine.Likely()
	if len(c.engine.Awaited()) > 0 {
		p.CallBlocks = c.callLength
	}
	return p
}

func (c *circuit) listen(at float64, count int) modea.Burst {
	slot := modea.Slot{At: at, Signals: count, Prior: c.prior(), EndIsFixed: !c.master, ChangeOver: c.engine.ChangingOver()}
	slot.Linked = !c.engine.Standby() && !c.engine.Calling() && slot.CallBlocks == 0
	if len(c.sent.Elements) > 0 {
		slot.Sending = modea.Span{From: c.sent.Start() + c.echo, To: c.sent.End() + modem.RampTime + c.echo}
	}
	return c.reader.Read(slot)
}

// send answers on the sideband that the far end is heard on, but never moves in frequency.
func (c *circuit) send(signals []code.Signal, at float64) {
	c.sent = modem.Burst{At: at, Elements: code.Keying(signals...), Lead: c.options.Lead, Tones: c.options.Tones}
	c.sent.Tones.Reversed = c.reader.Reversed()
	if at >= c.transmitter.Now()+modem.RampTime/2 {
		c.transmitter.Send(c.sent)
	}
}
