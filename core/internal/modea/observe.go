package modea

// From a slot's elements to their weights. Element i of tone k is taken to be
//
//	z = a_i·sqrt(S_k)·exp(iφ) + n,   with n of power N·c_i
//
// where a_i is the far end's envelope, S_k the tone's level and c_i the rise of the noise in a static crash.
// A maximum-likelihood receiver multiplies z by a_i·sqrt(S_k)/c_i, so a crashed element counts as erased.

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	highTone, lowTone = 0, 1
	// clearest bounds Eb/N0. Beyond it the receiver's own imperfections count for more than the noise.
	clearest = 25
)

// toneLevels are the powers of the two tones.
type toneLevels [2]float64

// An observation is one slot's elements, and the levels to judge them by.
type observation struct {
	Slot
	elements []modem.Element
	rises    []float64  // c_i
	gains    []float64  // a_i
	shares   [2]float64 // of the elements, that each tone has
	tones    toneLevels
	signal   float64 // the mean of those, by their shares
	noise    float64
	// These are as this burst alone shows them.
	ownSignal, ownNoise float64
}

func (o *observation) worstRise() float64 { return slices.Max(o.rises) }

func (r *Reader) observe(slot Slot) observation {
	// A burst's few elements can understate the noise by far, so the remembered level counts unless this is suddenRise times that.
	const suddenRise = 2
	r.cycle++
	o := observation{Slot: slot, elements: r.receiver.ReadPhases(slot.At, r.offset, slot.Signals*code.Elements)}
	o.shares = [2]float64{lattice.CountB / float64(code.Elements), lattice.CountY / float64(code.Elements)}
	if r.reversed {
		o.shares[highTone], o.shares[lowTone] = o.shares[lowTone], o.shares[highTone]
	}
	o.rises = r.floor.follow(r.receiver, o.elements, r.levels.usual)
	raiseForCollisions(o.rises, o.elements, &r.levels)
	var calm powers
	for i, element := range o.elements {
		strong, weak := element.Powers()
		calm = powers{calm.strong + strong/o.rises[i], calm.weak + weak/o.rises[i], calm.count + 1/o.rises[i]}
		o.gains = append(o.gains, r.envelope.at(i, len(o.elements)).amplitude())
	}
	_, o.ownNoise = calm.split()
	o.noise = max(r.levels.noise, o.ownNoise/suddenRise, least)
	o.ownSignal = max((calm.strong+calm.weak)/calm.count-2*o.noise, 0)
	o.tones = o.levelsOf(0, len(o.elements), toneLevels{r.levels.recent, r.levels.recent})
	o.signal = o.mean(o.tones)
	o.noise = max(o.noise, o.signal/clearest)
	return o
}

// noiseGiven measures it in the tones that were not sent, true being the higher. Unlike the weaker tones, they give it with no bias.
func (o *observation) noiseGiven(pattern []bool) float64 {
	var sum, count float64
	for i, element := range o.elements {
		unsent := element.High
		if pattern[i] {
			unsent = element.Low
		}
		sum, count = sum+lattice.Power(unsent)/o.rises[i], count+1/o.rises[i]
	}
	return sum / count
}

func (o *observation) mean(tones toneLevels) float64 {
	return o.shares[highTone]*tones[highTone] + o.shares[lowTone]*tones[lowTone]
}

// levelsOf measures each tone in some whole signals. The 4:3 ratio makes that owe nothing to the text.
// Each stays at what was expected, except so far as noise cannot explain the difference.
func (o *observation) levelsOf(from, to int, expected toneLevels) (tones toneLevels) {
	const deviations = 2
	var sums toneLevels
	var count, energy float64
	for i := from; i < to; i++ {
		weight := 1 / (o.rises[i] * o.rises[i])
		sums[highTone] += weight * (lattice.Power(o.elements[i].High) - o.noise)
		sums[lowTone] += weight * (lattice.Power(o.elements[i].Low) - o.noise)
		count, energy = count+weight, energy+weight*o.gains[i]*o.gains[i]
	}
	for tone, share := range o.shares {
		measured := max(sums[tone]/(share*energy+least), 0)
		deviation := math.Sqrt((o.noise+2*share*measured)*o.noise/count) / share
		tones[tone] = min(max(expected[tone], measured-deviations*deviation), measured+deviations*deviation)
	}
	return tones
}

// weighted returns one signal's elements with their weights, and the level that those are relative to.
// The likelihoods of package lattice take every weight to be one, and missing is ln of what that leaves out.
func (o *observation) weighted(signal int) (elements [code.Elements]modem.Element, level, missing float64) {
	first := signal * code.Elements
	tones := o.levelsOf(first, first+code.Elements, o.tones)
	level = o.mean(tones) + least
	excess := min(1, clearest*o.noise/level)
	for i := range elements {
		e, gain, rise := o.elements[first+i], o.gains[first+i], o.rises[first+i]
		e.High = lattice.Scaled(e.High, gain/rise*math.Sqrt(excess*tones[highTone]/level))
		e.Low = lattice.Scaled(e.Low, gain/rise*math.Sqrt(excess*tones[lowTone]/level))
		elements[i] = e
		missing += (1 - gain*gain/rise) * excess * level / o.noise
	}
	return elements, excess * level, missing
}
