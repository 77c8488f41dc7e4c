package modea

// The likelihood of a burst at each millisecond, element by element. It is the product of the envelope's elements
// around the burst, and of each signal's mean over what that may be. Elements that were not heard count for nothing.

import (
	"math"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
	"github.com/sitorgate/sitorgate/modem"
)

// clearestEdge bounds Eb/N0, so that a burst which is a millisecond out still fits.
const clearestEdge = 12

// An evidence has the element that starts at each millisecond, counted from a slot's start.
type evidence struct {
	first    int
	elements []elementEvidence
}

func (e *evidence) at(millisecond int) *elementEvidence {
	if i := millisecond - e.first; i >= 0 && i < len(e.elements) {
		return &e.elements[i]
	}
	return &unknown
}

// gather fills it for the bursts that start within reach of a slot, given the tones' levels.
func (e *evidence) gather(r *Reader, seen *observation, tones toneLevels, reach int, sending ...Span) {
	const (
		// No element counts for more than one of this many times the amplitude, and so many deviations of the noise.
		loudest, deviations = 1.3, 2
		// greatest is ln of the most evidence of one element. The product of a burst's 30 must fit a float64.
		greatest = 20
	)
	noise := max(seen.noise, seen.mean(tones)/clearestEdge)
	first, last := -reach-leadElements*elementMillis, reach+seen.Signals*signalMillis+tailElements*elementMillis
	// The burst may be a block where a single signal is expected.
	if longer := (blockSignals - seen.Signals) * signalMillis; seen.EndIsFixed {
		first -= longer
	} else {
		last += longer
	}
	e.first, e.elements = first, e.elements[:0]
	for element := range r.receiver.Sweep(seen.At+float64(first)*millisecond, r.offset, last-first) {
		e.elements = append(e.elements, unknown)
		if hidden(element.At, sending) || r.background.hides(&seen.Slot, first+len(e.elements)-1) {
			continue
		}
		own := noise * r.floor.rise(r.receiver, &element, r.levels.usual)
		for tone, z := range [2]complex128{element.High, element.Low} {
			amplitude := math.Sqrt(tones[tone])
			size := min(math.Sqrt(lattice.Power(z)), loudest*amplitude+deviations*math.Sqrt(own))
			for level := range (toneEvidence{}) {
				log := modem.LogI0(2*amplitude*size/own) - amplitude*amplitude/own
				e.elements[len(e.elements)-1][tone][level] = lattice.Exp(min(log, greatest))
				amplitude /= 2
			}
		}
	}
}

func hidden(at float64, sending []Span) bool {
	for _, span := range sending {
		if at+modem.ElementTime > span.From && at < span.To {
			return true
		}
	}
	return false
}

// A burstModel gives the likelihood of a slot's burst at any offset.
type burstModel struct {
	*evidence
	slot     *Slot
	envelope *envelope
	toneOfB  int
	likely   [][]bool // the elements of the single signals that are expected, true being B
}

func (r *Reader) modelOf(slot *Slot) burstModel {
	m := burstModel{evidence: &r.evidence, slot: slot, envelope: &r.envelope, toneOfB: highTone}
	if r.reversed {
		m.toneOfB = lowTone
	}
	for _, burst := range slot.Likely {
		if len(burst) == 1 {
			m.likely = append(m.likely, keyings[burst[0].Index()])
		}
	}
	return m
}

// at returns the likelihoods of a burst of the expected length so many milliseconds late, and of one of the other length.
func (m *burstModel) at(offset int) (expected, other float64) {
	otherChance := 0.001
	if m.slot.ChangeOver {
		otherChance = 0.5
	}
	otherSignals, otherStart := blockSignals+1-m.slot.Signals, offset
	if m.slot.EndIsFixed {
		otherStart += (m.slot.Signals - otherSignals) * signalMillis
	}
	return m.burst(offset, m.slot.Signals), otherChance * m.burst(otherStart, otherSignals)
}

func (m *burstModel) burst(start, signals int) float64 {
	// anySignal is the prior of a single signal that is not expected.
	const anySignal = 0.02
	likelihood, length := 1.0, signals*code.Elements
	for i := range leadElements {
		likelihood *= m.envelope.head[i].weigh(m.evidence.at(start + (i-leadElements)*elementMillis).eitherTone())
	}
	for i := range tailElements {
		likelihood *= m.envelope.tail[edgeElements+i].weigh(m.evidence.at(start + (length+i)*elementMillis).eitherTone())
	}
	for first := 0; first < length; first += code.Elements {
		var b, y [code.Elements]float64
		for i := range b {
			element, p := m.evidence.at(start+(first+i)*elementMillis), m.envelope.at(first+i, length)
			b[i], y[i] = p.weigh(element[m.toneOfB]), p.weigh(element[1-m.toneOfB])
		}
		mean := meanOfValid(&b, &y)
		if signals == 1 && len(m.likely) > 0 {
			mean = anySignal*mean + meanOf(m.likely, &b, &y)
		}
		likelihood *= mean
	}
	return likelihood
}

// unbroken is the likelihood that the slot holds a stretch of a longer signal, with any elements.
func (m *burstModel) unbroken() float64 {
	likelihood := 1.0
	for i := -leadElements; i < m.slot.Signals*code.Elements; i++ {
		likelihood *= within.weigh(m.evidence.at(i * elementMillis).eitherTone())
	}
	return likelihood
}

// isAlone reports whether a burst so many milliseconds late explains all that is new in its cycle.
// If not, another link has started, and the burst may be that one's.
func (m *burstModel) isAlone(offset int) bool {
	const plain, mostUnexplained = 50, 25 // a likelihood ratio; milliseconds
	from, to := offset-leadElements*elementMillis, offset+m.slot.Signals*signalMillis+elementMillis
	if longer := (blockSignals - m.slot.Signals) * signalMillis; m.slot.ChangeOver && m.slot.EndIsFixed {
		from -= longer
	} else if m.slot.ChangeOver {
		to += longer
	}
	unexplained := 0
	for at := to; at < from+cycleMillis; at++ {
		// The rest of the cycle was gathered partly after the burst, and partly before it.
		if max(m.evidence.at(at).eitherTone()[0], m.evidence.at(at - cycleMillis).eitherTone()[0]) > plain {
			unexplained++
		}
	}
	return unexplained <= mostUnexplained
}

// meanOfValid is the mean over the signals of the product of their elements' likelihoods: the term in Y³ of Π(b + y·Y).
func meanOfValid(b, y *[code.Elements]float64) float64 {
	none, one, two, three := 1.0, 0.0, 0.0, 0.0
	for i := range b {
		none, one, two, three = none*b[i], one*b[i]+none*y[i], two*b[i]+one*y[i], three*b[i]+two*y[i]
	}
	return three / code.ValidCount
}

func meanOf(signals [][]bool, b, y *[code.Elements]float64) (mean float64) {
	for _, signal := range signals {
		product := 1.0
		for i, isB := range signal {
			if isB {
				product *= b[i]
			} else {
				product *= y[i]
			}
		}
		mean += product / float64(len(signals))
	}
	return mean
}
