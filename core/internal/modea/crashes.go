package modea

// Static crashes. What the stronger tone leaves of an element's energy is noise, whatever was sent. A crash raises that
// residue in the channel and, unless the radio's filter is narrow, in the whole audio band, where it is measured better.

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

// A noiseFloor is the usual residue of an element.
type noiseFloor struct{ channel, band float64 }

func residueOf(receiver *modem.BurstReceiver, element *modem.Element) noiseFloor {
	strong, _ := element.Powers()
	channel, band := receiver.Energy(element.At)
	return noiseFloor{max(channel-strong, 0), max(band-strong, 0)}
}

// medianResidue is what a crash hardly moves.
func medianResidue(receiver *modem.BurstReceiver, elements []modem.Element) noiseFloor {
	channel, band := make([]float64, len(elements)), make([]float64, len(elements))
	for i := range elements {
		residue := residueOf(receiver, &elements[i])
		channel[i], band[i] = residue.channel, residue.band
	}
	slices.Sort(channel)
	slices.Sort(band)
	return noiseFloor{channel[len(channel)/2], band[len(band)/2]}
}

func (f *noiseFloor) start(receiver *modem.BurstReceiver, elements []modem.Element) {
	*f = medianResidue(receiver, elements)
}

// follow returns the rise of the noise in each element of a burst.
func (f *noiseFloor) follow(receiver *modem.BurstReceiver, elements []modem.Element, signal float64) (rises []float64) {
	const gain, mostStep = 0.2, 3
	for i := range elements {
		rises = append(rises, f.rise(receiver, &elements[i], signal))
	}
	median := medianResidue(receiver, elements)
	f.channel += gain * (min(median.channel, mostStep*(f.channel+ownResidue*signal)) - f.channel)
	f.band += gain * (min(median.band, mostStep*(f.band+ownResidue*signal)) - f.band)
	return rises
}

// ownResidue is the share of a signal's energy that its keying and a small error of timing leave unexplained.
const ownResidue = 0.15

// rise is 1 unless the residue is more than chance explains, and from there goes as its square.
func (f *noiseFloor) rise(receiver *modem.BurstReceiver, element *modem.Element, signal float64) float64 {
	// Noise alone passes these in about one element of 500. The channel's residue has 8 complex degrees of freedom, and the band's 40.
	const channelChance, bandChance = 2.4, 1.55
	residue := residueOf(receiver, element)
	strong, _ := element.Powers()
	signal = max(signal, strong)
	channel := residue.channel / (f.channel + ownResidue*signal + least)
	band := residue.band / (f.band + ownResidue*signal + least)
	// What fills the band but not the channel is another station.
	rise := max(channel/channelChance, min(band/bandChance, 2*channel), 1)
	return rise * rise
}

// raiseForCollisions does the same for elements that another station has keyed over. Such an element
// has both tones at once or, if the other station is strong enough to hide that, is far louder than the rest.
func raiseForCollisions(rises []float64, elements []modem.Element, known *levels) {
	const (
		noiseChance = 7    // times the noise, which the weaker tone passes in one element of 1000
		leak        = 0.04 // of one tone into the other's filter
		steepness   = 4    // which soon erases an element, once it has more of the second tone than chance explains
		louder      = 3    // times the level
		erased      = 1000 // a rise that leaves no weight
	)
	// The weakest signal's mean stands for the burst's own level, which a fade may have put above the usual.
	level := math.Inf(1)
	for signal := range slices.Chunk(elements, code.Elements) {
		level = min(level, powersOf(signal).strong/code.Elements)
	}
	level = max(level, known.usual)
	for i, element := range elements {
		strong, weak := element.Powers()
		rises[i] = max(rises[i], math.Pow(weak/(noiseChance*known.noise+leak*strong+least), steepness))
		// Any weight would let a loud tone decide. It also covers part of each neighbour, where it may not look loud.
		if strong > louder*level+noiseChance*known.noise {
			for near := max(i-1, 0); near < min(i+2, len(rises)); near++ {
				rises[near] = max(rises[near], erased)
			}
		}
	}
}
