package modea

// The far end's usual level, the noise, and how sure a reading must be at their ratio.

import (
	"math"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
)

// faintRatio is Eb/N0 at -4 dB in 2500 Hz.
const faintRatio = 10

// strangerRatio is 9 dB, which a Rayleigh fade passes for a tenth of the time.
const strangerRatio = 8

type levels struct {
	usual, recent, noise float64
	weight               float64 // the bursts that usual is a mean of
	unsent               [2]unsentTone
	carriers             toneLevels // that have been cancelled
}

// An unsentTone is the mean power in one tone's filter while the other tone is sent.
type unsentTone struct{ power, elements float64 }

func newLevels(signal, noise float64) levels {
	first := unsentTone{noise, code.Elements}
	return levels{usual: signal, recent: signal, noise: noise, weight: 1, unsent: [2]unsentTone{first, first}}
}

// followUnsent takes a burst and its tones, true being the higher.
func (l *levels) followUnsent(seen *observation, pattern []bool) {
	const memory, mostStep = 750, 8 // elements; a ratio
	for i, element := range seen.elements {
		tone, heard := &l.unsent[highTone], element.High
		if pattern[i] {
			tone, heard = &l.unsent[lowTone], element.Low
		}
		weight := 1 / seen.rises[i]
		tone.elements = min(tone.elements+weight, memory)
		tone.power += weight / tone.elements * (min(lattice.Power(heard), mostStep*tone.power+least) - tone.power)
	}
}

// whiteNoise leaves out of the noise what is on one tone only, or has only just come. That is another transmitter.
func (l *levels) whiteNoise() float64 {
	const byChance = 1.5 // the most that two measures of one noise differ by
	return min(l.noise, byChance*min(l.unsent[highTone].power, l.unsent[lowTone].power))
}

func (l *levels) followSignal(signal float64) {
	const memory, shortMemory = 48, 12 // bursts; the first is longer than a slow fade
	const mostStep = 4                 // a ratio, so that one loud stranger cannot make the far end seem weak
	signal = min(signal, mostStep*l.usual+l.noise)
	l.weight = min(l.weight+1, memory)
	l.usual += (signal - l.usual) / l.weight
	l.recent += (signal - l.recent) / min(l.weight, shortMemory)
}

// followNoise hardly lets it fall while the far end is unheard. Another link under
// ours counts as noise, and must not seem clear when ours fades.
func (l *levels) followNoise(noise float64, elements int, present bool) {
	const memory, memoryUnheard, mostStep = 150, 1500, 4 // elements; a ratio
	gain := float64(elements) / memory
	if !present && noise < l.noise {
		gain = float64(elements) / memoryUnheard
	}
	l.noise += gain * (min(noise, mostStep*l.noise) - l.noise)
}

// hasCarrier reports one that could leave half of a signal's amplitude on a tone, if its phase turned.
func (l *levels) hasCarrier(tone int, signal float64) bool {
	const share = 1.0 / 16 // of the power, since what is left may have twice the carrier's amplitude
	return l.carriers[tone] > share*signal
}

// isStranger reports a burst so far below the far end's level that it may be another link's.
func (l *levels) isStranger(signal float64) bool { return strangerRatio*signal < l.usual }

// tolerances are the chances that are accepted for one burst.
type tolerances struct {
	wrong float64 // that noise has turned it into another
	minor float64 // the same, for one that cannot lose or spoil text
	slip  float64 // that it was read out of step
}

// tolerances are wider on a faint link, which would otherwise spend most of its time repeating.
// Interference does not widen them, since the chances that they bound are true only of noise.
func (l *levels) tolerances() tolerances {
	// Eb/N0 reads about 3 at -9 dB, 4.5 at -7 dB and 6.5 at -5 dB.
	const faintest, faint, sound = 3, 5, 6.5
	const faintRisk, soundRisk, soundMinorRisk, faintestSlipRisk = 2e-3, 1e-5, 1e-4, 0.5
	ratio := l.usual / (l.whiteNoise() + least)
	if l.hasCarrier(highTone, l.usual) || l.hasCarrier(lowTone, l.usual) {
		ratio = sound
	}
	wrong := between(faintRisk, soundRisk, (ratio-faint)/(sound-faint))
	slip := between(faintestSlipRisk, soundMinorRisk, math.Pow(max(ratio-faintest, 0)/(sound-faintest), 2))
	return tolerances{wrong: wrong, minor: max(wrong, soundMinorRisk), slip: slip}
}

// between goes from one chance to another by equal ratios, as a share goes from 0 to 1.
func between(from, to, share float64) float64 { return from * math.Pow(to/from, min(max(share, 0), 1)) }
