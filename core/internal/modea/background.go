package modea

// What else is on the channel. Another link, and the echo of our own signal, come at one
// point of every cycle too. Where they have been, nothing counts for or against the far end.

import "github.com/sitorgate/sitorgate/modem"

// A background is the share of cycles in which each millisecond has held another signal. Its
// milliseconds count from the end of the far end's bursts if that is fixed, and otherwise from their start.
type background struct {
	occupied [cycleMillis]float64
	cycles   float64
}

// place returns the index of a millisecond that counts from a slot's start, or false if that belongs to its burst.
func place(slot *Slot, millisecond int) (index int, outside bool) {
	length := slot.Signals * signalMillis
	outside = millisecond < -leadElements*elementMillis || millisecond >= length
	if slot.EndIsFixed {
		millisecond -= length
	}
	return (millisecond + 2*cycleMillis) % cycleMillis, outside
}

// hides is true of all that is outside the burst, until a cycle has been heard.
func (b *background) hides(slot *Slot, millisecond int) bool {
	const often = 0.4 // which one crash does not reach
	index, outside := place(slot, millisecond)
	return outside && (b.cycles == 0 || b.occupied[index] > often)
}

// learn takes the rest of a cycle in which the far end was in its place.
func (b *background) learn(r *Reader, slot *Slot) {
	const (
		memory = 4 // cycles
		// A signal counts from this share of the far end's level, and so many times the noise.
		share, aboveNoise = 0.25, 6
	)
	b.cycles = min(b.cycles+1, memory)
	at := slot.Signals * signalMillis
	for element := range r.receiver.Sweep(slot.At+float64(at)*millisecond, r.offset, cycleMillis-at-leadElements*elementMillis) {
		index, _ := place(slot, at)
		b.occupied[index] += (occupancy(element, share*r.levels.usual+aboveNoise*r.levels.noise) - b.occupied[index]) / b.cycles
		at++
	}
}

func occupancy(element modem.Element, threshold float64) float64 {
	if strong, weak := element.Powers(); strong+weak > threshold {
		return 1
	}
	return 0
}
