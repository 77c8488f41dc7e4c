package modea

// Slips that the timing model cannot see: those within the burst that is being read.

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/modem"
)

// leastRate is the prior of a link's first slip. It is high, since no later cycle can undo a burst that has been acknowledged.
const leastRate = 0.015

// slipWithin returns the probability that samples were lost during the burst that timingDoubt has just weighed. It
// would then end early, whatever it seemed to say. If the sender's card ran dry instead, it would have a hole.
func (r *Reader) slipWithin(seen *observation, guess []code.Signal) float64 {
	const (
		// These shares of such bursts still read as a block, and as another control signal.
		stillBlock, stillControl = 0.3, 0.005
		holeShare                = 0.03 // of slips
		longest                  = 3    // elements
	)
	length := len(seen.elements)
	tones := make([]toneEvidence, length)
	for i := range tones {
		tones[i] = r.evidence.at(i * elementMillis).eitherTone()
	}
	tones[length-1] = r.lastInPhase(seen, guess, tones[length-1])
	tones[length-1] = r.lastUnderCarrier(seen, guess, tones[length-1])
	var early float64
	for lost := 1; lost <= longest; lost++ {
		odds := 1.0
		for i := length - edgeElements - lost; i < length; i++ {
			odds *= r.envelope.at(i+lost, length).weigh(tones[i]) / r.envelope.at(i, length).weigh(tones[i])
		}
		early += odds / longest
	}
	stillValid := stillBlock
	if seen.Signals == 1 {
		stillValid = stillControl
	}
	duty := float64(length*elementMillis) / cycleMillis
	return max(r.timing.slipRate, leastRate) * duty * stillValid * (early + holeShare*r.holeOdds(r.pattern(guess...)))
}

// holeOdds returns the odds that an element's worth of a burst is missing. A hole within an element leaves two halves, which read as two of one tone.
func (r *Reader) holeOdds(pattern []bool) (odds float64) {
	length := len(pattern)
	for i := range length - 1 {
		presence := r.envelope.at(i, length)
		odds += 1 / presence.weigh(r.evidence.at(i*elementMillis).eitherTone())
		if pattern[i] == pattern[i+1] {
			odds += 1 / presence.weigh(r.evidence.at(i*elementMillis+elementMillis/2).eitherTone())
		}
	}
	return odds / float64(2*length)
}

// lastUnderCarrier bounds the evidence of a burst's last element, if a cancelled carrier is on its tone. A slip turns the carrier's
// phase, and what is then left could pass for that element. But it would also show beside the last element of the other tone.
func (r *Reader) lastUnderCarrier(seen *observation, guess []code.Signal, last toneEvidence) toneEvidence {
	pattern := r.pattern(guess...)
	other := len(pattern) - 1
	tone := lowTone
	if pattern[other] {
		tone = highTone
	}
	if !r.levels.hasCarrier(tone, seen.signal) {
		return last
	}
	if r.timing.slipRate > leastRate {
		return unknown.eitherTone() // that sign is too weak where slips are known to happen
	}
	// Every signal has both tones, so this ends within the last.
	for pattern[other] == pattern[len(pattern)-1] {
		other--
	}
	beside := r.evidence.at(other * elementMillis)[tone]
	empty := max(2/(beside[0]+beside[1]), 1) // the odds against a tone there, at full or half amplitude
	return toneEvidence{min(last[0], empty), min(last[1], empty)}
}

// isSlippedRepetition reports a block that RQ RQ RQ would give if it were read an element off.
func isSlippedRepetition(guess []code.Signal) bool {
	read, sent := code.Keying(guess...), code.Keying(repetition...)
	return len(read) == len(sent) && (slices.Equal(read[1:], sent[:len(sent)-1]) || slices.Equal(read[:len(sent)-1], sent[1:]))
}

// lastInPhase sharpens the evidence of a burst's last element, as far as the others of its tone predict its phase.
func (r *Reader) lastInPhase(seen *observation, guess []code.Signal, alone toneEvidence) (evidence toneEvidence) {
	const last = code.Elements - 1
	pattern := r.pattern(guess[len(guess)-1])
	stripped := r.strip(seen.At+float64(len(guess)-1)*SignalTime, r.offset, pattern).elements
	var others complex128
	for i, isHigh := range pattern[:last] {
		if isHigh == pattern[last] {
			others += stripped[i]
		}
	}
	tones := seen.levelsOf(len(seen.elements)-code.Elements, len(seen.elements), seen.tones)
	level := tones[lowTone]
	if pattern[last] {
		level = tones[highTone]
	}
	noise, trust := max(seen.noise, level/clearestEdge)*slices.Max(seen.rises[len(seen.rises)-code.Elements:]), r.phase.trust()
	for i, share := range [2]float64{1, 0.5} {
		with := modem.Evidence(others+lattice.Scaled(stripped[last], share), level, noise) - share*share*level/noise
		evidence[i] = trust*lattice.Exp(with-modem.Evidence(others, level, noise)) + (1-trust)*alone[i]
	}
	return evidence
}
