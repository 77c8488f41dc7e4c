package modea

import "github.com/sitorgate/sitorgate/modem"

// powers sums those of the stronger and the weaker tone over some elements.
type powers struct{ strong, weak, count float64 }

func powersOf(elements []modem.Element) (p powers) {
	for _, element := range elements {
		strong, weak := element.Powers()
		p = powers{p.strong + strong, p.weak + weak, p.count + 1}
	}
	return p
}

func (p powers) split() (signal, noise float64) {
	return modem.SignalAndNoise(p.strong/p.count, p.weak/p.count)
}
