package modem

// A limiter for a gain that swings within a few elements, as a receiver's fast AGC does. Such a gain moves signal and
// noise alike, so a quiet element is as good as a loud one; in a fade it is not. The two are told apart by the contrast
// between the tones, which no gain can change. Where that is clear, each element is brought near the usual level.

import "math"

const (
	limiterReach = 5 // elements on either side that the contrast is taken over
	limiterSize  = 2*limiterReach + 1
	// The weaker tone has on average 0.25 of the power of both in noise, with a deviation of 0.043 over limiterSize elements.
	// In a signal with Eb/N0 of 12 dB it has 0.08. Limiting sets in between these two shares.
	murky, clearCut = 0.13, 0.09
	// limiterSlack is the ratio of powers, either way, that is left alone.
	limiterSlack  = 2
	usualElements = 64 // that the usual level is a mean over
)

type limiter struct {
	window [limiterSize]Element // a ring
	shares [limiterSize]float64 // the weaker tone's
	sum    float64              // of those
	usual  float64              // power of the stronger tone
	count  int
}

// next takes an element and returns the one limiterReach before it. It does not limit if one tone is
// much the weaker, since the level then carries the text.
func (l *limiter) next(e Element, unbalanced bool) (Element, bool) {
	strong, weak := e.Powers()
	share := (weak + leastPower) / (strong + weak + 2*leastPower)
	newest := l.count % limiterSize
	l.sum += share - l.shares[newest]
	l.window[newest], l.shares[newest] = e, share
	l.count++
	l.usual += (strong - l.usual + tiny) / float64(min(l.count, usualElements))
	if l.count <= limiterReach {
		return Element{}, false
	}
	e = l.window[(newest+limiterSize-limiterReach)%limiterSize]
	strong, _ = e.Powers()
	limited := min(max(strong, l.usual/limiterSlack), l.usual*limiterSlack)
	extent := ramp(l.sum/limiterSize, murky, clearCut)
	if extent > 0 && limited != strong && !unbalanced {
		gain := math.Pow(limited/(strong+leastPower), extent/2)
		e.High, e.Low = scaled(e.High, gain), scaled(e.Low, gain)
	}
	return e, true
}
