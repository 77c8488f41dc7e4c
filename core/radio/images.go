package radio

// Clipping makes images of a signal elsewhere in the band, at its harmonics and their aliases. A decoder that hears one
// tone of its neighbour has an image too. An image has one tone, and the keying of a stronger signal, upright or
// inverted. Times are in seconds.

import (
	"math"

	"github.com/sitorgate/sitorgate/modem"
)

// imageRatio is how many times weaker a harmonic is at least. The third of a square wave has a ninth of the power.
const imageRatio = 6

// Two decoders do not quite agree on when an element starts, so each is kept as several slots.
const (
	slotsInElement = 5
	slotRate       = slotsInElement * modem.Baud
)

// A keying is a decoder's latest elements, as a ring by time: 1 for the higher tone and -1 for the lower.
type keying [historyTime * slotRate]int8

func slotAt(time float64) int { return int(max(time, 0) * slotRate) }

func (k *keying) add(element *modem.Element) {
	tone := int8(1)
	if element.Soft < 0 {
		tone = -1
	}
	// One slot more is filled, since a slow clock skips one now and then.
	first := slotAt(element.At)
	for slot := first; slot <= first+slotsInElement; slot++ {
		k[slot%len(k)] = tone
	}
}

// isImageOf is never true of two tones, so stations that send one text in step are both printed.
func (c *decoder) isImageOf(stronger *decoder, time float64) bool {
	// A faint image seems to have two now and then, and so does any at the end of the audio.
	const lately = 20
	return c.oneToneAt > time-lately && math.Abs(c.keying.correlation(&stronger.keying, time)) > alike
}

// isMirrorOf is for IQ, in which unequal I and Q reflect each signal about the middle, with its tones changed over.
func (c *decoder) isMirrorOf(stronger *decoder, time float64) bool {
	return c.options.IQ && c.distance(-stronger.centre()) < tuningRange && c.keying.correlation(&stronger.keying, time) < -alike
}

// alike parts unrelated texts, whose correlation is 0 ± 0.07, from an image that can be read at all, whose is over 0.7.
const alike = 0.45

// correlation is 1 if two decoders heard the same elements around a time, and -1 if they heard their inverse.
func (k *keying) correlation(other *keying, time float64) float64 {
	// Most of the span is after the time, since any two stations may agree in the phasing before a text.
	const before, after = 0.5, 1.5
	sum := 0
	for slot := slotAt(time - before); slot < slotAt(time+after); slot++ {
		sum += int(k[slot%len(k)] * other[slot%len(k)])
	}
	return float64(sum) / ((before + after) * slotRate)
}
