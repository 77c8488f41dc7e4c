package radio

// Our own signal, heard again. Through a rig's monitor or a shared cable, it measures the sound card's latency.

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

// findEcho looks for the block just sent. Where it is heard, that is the sound card's latency.
func (c *circuit) findEcho() {
	const plain = 0.75
	// Only a master can tell the path's echo from latency, so a slave takes none that is as late as one from round the world.
	const roundTheWorld = 0.13
	latest := pauseTime
	if !c.master {
		latest = roundTheWorld
	}
	if len(c.sent.Elements) < 3*code.Elements {
		return
	}
	pattern := slices.Clone(c.sent.Elements)
	for i := range pattern {
		pattern[i] = pattern[i] != c.sent.Tones.Reversed
	}
	best := float32(plain)
	for lag := range int(latest * 1000) {
		if match := c.bursts.Match(0, c.bursts.Millisecond(c.sent.At)+lag, pattern); match > best {
			best, c.echo = match, float64(lag)/1000
			// Its first signal is the one that no answer can overlap.
			_, c.echoPower = c.powerRange(c.bursts.Millisecond(c.sent.At)+lag, code.Elements)
		}
	}
}

// echoIsFromThePath reports a signal that is much stronger than the echo, and starts before that ends. No answer can come
// within the card's latency, so such an echo is the ionosphere's: the way round the world takes 138 ms.
func (c *circuit) echoIsFromThePath() bool {
	const stronger = 2 // than the echo's strongest element
	end := c.bursts.Millisecond(c.masterEnd)
	// The last element is left out, since a prompt answer's lead-in tone may reach into it.
	for lag := range int(c.echo*1000) - elementMillis {
		if weakest, _ := c.powerRange(end+lag, code.Elements); weakest > stronger*c.echoPower {
			return true
		}
	}
	return false
}

// powerRange returns the powers of the weakest and the strongest of some elements, from a millisecond on.
func (c *circuit) powerRange(first, elements int) (weakest, strongest float32) {
	weakest = math.MaxFloat32
	for i := range elements {
		power := c.bursts.Power(0, first+i*elementMillis)
		weakest, strongest = min(weakest, power), max(strongest, power)
	}
	return weakest, strongest
}
