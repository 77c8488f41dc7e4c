package modea

// The far end's shift. Between two elements of one tone the phase turns by 2π·f·T, whatever the
// sender does at a change of tone, so each tone's frequency is measured apart. Frequencies are in Hz.

import (
	"math"
	"math/cmplx"

	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/modem"
)

// A shiftEstimate is a mean in which each burst is weighted by the inverse of its variance.
type shiftEstimate struct{ sum, weight float64 }

// add takes a burst and its tones, true being the higher.
func (s *shiftEstimate) add(seen *observation, pattern []bool) {
	const memory = 0.97 // for each burst
	var steps [2]complex128
	var counts [2]float64
	for i := 1; i < len(pattern); i++ {
		before, now := &seen.elements[i-1], &seen.elements[i]
		switch {
		case pattern[i] != pattern[i-1]:
		case pattern[i]:
			steps[highTone] += now.High * cmplx.Conj(before.High) * lattice.Turn(-now.HighTurns)
			counts[highTone]++
		default:
			steps[lowTone] += now.Low * cmplx.Conj(before.Low) * lattice.Turn(-now.LowTurns)
			counts[lowTone]++
		}
	}
	if min(counts[highTone], counts[lowTone]) == 0 {
		return
	}
	const hzInRadian = modem.Baud / (2 * math.Pi)
	tunedTo := (seen.elements[0].HighTurns - seen.elements[0].LowTurns) * modem.Baud
	measured := tunedTo + hzInRadian*(cmplx.Phase(steps[highTone])-cmplx.Phase(steps[lowTone]))
	var variance float64
	for tone, count := range counts {
		variance += hzInRadian * hzInRadian * seen.noise / (count*seen.tones[tone] + least)
	}
	s.sum, s.weight = memory*s.sum+measured/variance, memory*s.weight+1/variance
}

// shift returns the one that is set, unless the far end's is clearly another. An estimate's own error would cost a faint link dear.
func (s *shiftEstimate) shift(set float64) float64 {
	const deviations, slack, farthest = 3, 4, 40
	if s.weight == 0 {
		return set
	}
	measured := s.sum / s.weight
	if math.Abs(measured-set) < slack+deviations/math.Sqrt(s.weight) {
		return set
	}
	return min(max(measured, set-farthest), set+farthest)
}
