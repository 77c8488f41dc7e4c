package code

import "math"

// ValidCount is the number of signals with the 4B/3Y ratio.
const ValidCount = 35

// Odds says, for each valid signal, how many times likelier it makes what was
// heard than seven random elements would. Index it with Signal.Index.
type Odds [ValidCount]float32

var validSignals, signalIndex = func() (signals [ValidCount]Signal, index [1 << Elements]uint8) {
	n := uint8(0)
	for s := range Signal(1 << Elements) {
		if s.Valid() {
			signals[n], index[s] = s, n
			n++
		}
	}
	return signals, index
}()

// Index returns a valid signal's place in Odds.
func (s Signal) Index() int { return int(signalIndex[s]) }

// AtIndex is the inverse of Signal.Index.
func AtIndex(i int) Signal { return validSignals[i] }

// Probability turns an element's soft value, ln(P(B)/P(Y)), into P(B).
func Probability(soft float32) float32 { return float32(1 / (1 + math.Exp(-float64(soft)))) }

// Weigh returns the odds of each signal given P(B) for seven elements, and the
// odds with B and Y swapped.
func Weigh(probabilities *[Elements]float32) (upright, inverted Odds) {
	var head [8]float32
	var tail [16]float32
	fillProducts(head[:], probabilities[:3])
	fillProducts(tail[:], probabilities[3:])
	for i, s := range validSignals {
		upright[i] = head[s&7] * tail[s>>3&15]
		inverted[i] = head[^s&7] * tail[^s>>3&15]
	}
	return upright, inverted
}

// fillProducts gives every pattern of the elements its probability over that of a random one.
func fillProducts(products, probabilities []float32) {
	products[0] = 1
	for bit, p := range probabilities {
		for pattern := range 1 << bit {
			products[pattern|1<<bit] = products[pattern] * 2 * p
			products[pattern] *= 2 * (1 - p)
		}
	}
}

// Hard returns the signal that the elements spell one by one, or Mutilated.
func Hard(probabilities *[Elements]float32) Signal {
	var s Signal
	for i, p := range probabilities {
		if p > 0.5 {
			s |= 1 << i
		}
	}
	if !s.Valid() {
		return Mutilated
	}
	return s
}
