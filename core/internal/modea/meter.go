package modea

import "github.com/sitorgate/sitorgate/modem"

// A meter measures the far end's signal-to-noise ratio. It takes the noise 100 Hz
// from the tone being sent, where one element of that tone leaves nothing.
type meter struct{ signal, noise float64 }

// add takes the nth burst that was read whole since the timing was found.
func (m *meter) add(r *detector, elements []modem.Element, n int) {
	const memory = 12 // bursts
	below := r.receiver.Read(elements[0].At, r.offset-modem.Baud, len(elements))
	above := r.receiver.Read(elements[0].At, r.offset+modem.Baud, len(elements))
	var signal, noise float64
	for i, element := range elements {
		beside := modem.Element{Low: above[i].Low}
		if element.IsHigh() {
			beside = modem.Element{High: below[i].High}
		}
		tone, _ := element.Powers()
		quiet, _ := beside.Powers()
		signal, noise = signal+tone-quiet, noise+quiet
	}
	weight := 1 / float64(min(max(n-1, 1), memory))
	m.signal += weight * (signal/float64(len(elements)) - m.signal)
	m.noise += weight * (noise/float64(len(elements)) - m.noise)
}

func (m *meter) decibels() float64 { return modem.Decibels(m.signal / (m.noise + 1e-20)) }
