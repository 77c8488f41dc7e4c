package modea

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	callCertainty = 0.99
	// listeningCertainty is lower, since a listener cannot ask for a repeat.
	listeningCertainty = 0.8
)

// A detector reads one burst by itself, element by element, knowing nothing of its sender. It proves a call, and
// overhears other links. The 4B/3Y check alone would not do: noise passes it 27 % of the time.
type detector struct {
	receiver  *modem.BurstReceiver
	certainty float64 // the least probability at which a signal is accepted
	offset    float64 // Hz off tune
	reversed  bool
	noise     float64 // follows a rise at once and a fall slowly
	ratio     float64 // of the last burst
}

// A readBurst is what was found at one place.
type readBurst struct {
	signals  []code.Signal
	elements []modem.Element
	valid    int
}

func (b readBurst) whole() bool { return b.valid == len(b.signals) }

func (r *detector) read(at float64, count int) readBurst {
	const (
		noiseGain    = 0.15
		suddenRise   = 1.8 // more than chance explains, as when a receiver's gain comes up
		weakestRatio = 3   // of a burst worth calling one
	)
	burst := readBurst{signals: make([]code.Signal, count), elements: r.receiver.Read(at, r.offset, count*code.Elements)}
	signal, noise := powersOf(burst.elements).split()
	// A burst's few elements can understate the noise by far, so the remembered level counts.
	total := signal + 2*noise
	r.noise = max(r.noise+noiseGain*(noise-r.noise), noise/suddenRise)
	noise = r.noise
	signal = max(total-2*noise, 0)
	r.ratio = signal / noise
	for i := range burst.signals {
		elements := burst.elements[i*code.Elements : (i+1)*code.Elements]
		if burst.signals[i] = r.decide(elements, max(signal, weakestRatio*noise), noise, count == 1); burst.signals[i] != code.Mutilated {
			burst.valid++
		}
	}
	return burst
}

// decide weighs each valid signal against the others, against seven elements of
// anything else, and against there being nothing but noise.
func (r *detector) decide(elements []modem.Element, signal, noise float64, control bool) code.Signal {
	const (
		garbageOdds  = 0.002
		absentOdds   = 300
		unusualAlone = 0.05 // the prior of a lone signal that is not a control signal
	)
	var probabilities [code.Elements]float32
	presence := 0.0
	for i, element := range elements {
		high, low := fadedEvidence(element.High, signal, noise), fadedEvidence(element.Low, signal, noise)
		probabilities[i] = code.Probability(float32(high - low))
		presence += logSum(high, low) - math.Ln2
	}
	odds, inverted := code.Weigh(&probabilities)
	if r.reversed {
		odds = inverted
	}
	best, total := 0, garbageOdds+absentOdds*math.Exp(-presence)
	for i := range odds {
		if control && !isControl(code.AtIndex(i)) {
			odds[i] *= unusualAlone
		}
		if total += float64(odds[i]); odds[i] > odds[best] {
			best = i
		}
	}
	if float64(odds[best]) < r.certainty*total {
		return code.Mutilated
	}
	return code.AtIndex(best)
}

// fadedEvidence allows that an element may be 6 dB down, or gone, so that a fade
// inside a strong burst gives doubt and not a confident guess.
func fadedEvidence(tone complex128, signal, noise float64) float64 {
	const lnFull, lnHalf, lnGone = -0.03, -3.7, -5.3 // 97 %, 2.5 % and 0.5 %
	return logSum(logSum(lnFull+modem.Evidence(tone, signal, noise), lnHalf+modem.Evidence(tone, signal/4, noise)), lnGone)
}

func logSum(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }

// controlSignals are those that may be heard alone, β being the end of βαβ.
var controlSignals = []code.Signal{code.CS1, code.CS2, code.CS3, code.CS4, code.CS5, code.RQ, code.Beta}

func isControl(signal code.Signal) bool { return slices.Contains(controlSignals, signal) }

// tuneTo picks the tuning near a sighting's at which the burst is strongest. Contrast
// alone is nearly as good 50 Hz off, and from there settle could go either way.
func (r *detector) tuneTo(found sighting, count int) {
	const reach = 3
	best := 0.0
	for tuning := max(found.tuning-reach, -SearchReach); tuning <= min(found.tuning+reach, SearchReach); tuning++ {
		offset, strength := float64(tuning)*modem.OffsetStep, 0.0
		for _, element := range r.receiver.Read(r.receiver.Time(found.millisecond), offset, count*code.Elements) {
			strong, weak := element.Powers()
			strength += strong - weak
		}
		if strength > best {
			best, r.offset = strength, offset
		}
	}
}

// settle returns the time of a newly found burst, and tunes to it finely.
func (r *detector) settle(at float64, count int) float64 {
	for range 3 {
		late, hz := r.receiver.Errors(r.receiver.Read(at, r.offset, count*code.Elements), r.offset)
		at, r.offset = at+late, r.offset+hz
	}
	return at
}

// pattern returns the tones of signals as heard, true for the higher.
func (r *detector) pattern(signals ...code.Signal) []bool {
	tones := code.Keying(signals...)
	for i := range tones {
		tones[i] = tones[i] != r.reversed
	}
	return tones
}
