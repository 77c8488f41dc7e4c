package modem

// Excision of carriers within a signal's own band. A carrier is a narrow peak of the spectrum, but so is each line of a
// signal that repeats itself, as phasing and a rule of "=" do. The envelope tells them apart. Split the samples y into the peaks c
// and the rest r. If c is another transmitter's, it beats with r, and
//
//	Var(|y|² - |c|²) - Var(|r|²) = 2·E|r|²·E|c|²
//
// If c is the signal's own, it is what keeps the envelope of y constant, and the left side is negative.

const (
	// A peak has peakRatio times the median of the bins within peakReach Hz, which is wider than the spacing of mains hum.
	peakRatio, peakReach = 5, 50
	// If one tone has lopsided times the power of the other, the envelope is not constant, so a peak must be lopsided times higher.
	lopsided = 4
	// beatMemory is for each frame: about half a second.
	beatMemory = 0.85
	// The peaks are taken out partly from the first of these shares of the beat that a carrier would give, and wholly from the second.
	someBeat, fullBeat = 0.3, 0.6
)

type excisor struct {
	found   bool
	weights []float64 // as the channel's, but passing only the peaks
	overlap overlap
	// beat and expected are the two sides of the equation, as leaky sums.
	beat, expected float64
}

// find is given the ratio of the stronger tone's power to the weaker's.
func (e *excisor) find(c *Channel, centre float64, imbalance float32) {
	const mainLobe = 3 // bins, beyond which a carrier has fallen away
	ratio := float32(peakRatio)
	if imbalance > lopsided {
		ratio *= lopsided
	}
	e.weights = append(e.weights[:0], make([]float64, len(c.weights))...)
	e.found = false
	powers, reach := c.band.meanPower, int(peakReach/c.band.binHz)
	from, to := c.span(centre, c.shift/2+toneReach)
	for i := from; i <= to; i++ {
		if powers[i] < ratio/2*min(powers[max(i-mainLobe, 0)], powers[min(i+mainLobe, len(powers)-1)]) {
			continue // which saves most of the medians
		}
		if limit := ratio * c.median(i-reach, i+reach); powers[i] > limit {
			e.weights[i-c.firstWeight] = c.weights[i-c.firstWeight] * float64(1-limit/powers[i])
			e.found = true
		}
	}
	if !e.found {
		e.overlap, e.beat, e.expected = overlap{}, 0, 0
	}
}

// subtract takes the peaks out of the samples, as far as they have lately behaved as carriers.
func (e *excisor) subtract(samples, peaks []complex128) {
	var whole, rest moments
	var peakPower float64
	for i, y := range samples {
		whole.add(power(y) - power(peaks[i]))
		rest.add(power(y - peaks[i]))
		peakPower += power(peaks[i]) / float64(len(samples))
	}
	e.beat = beatMemory*e.beat + whole.variance() - rest.variance()
	e.expected = beatMemory*e.expected + 2*rest.mean()*peakPower
	share := ramp(e.beat/(e.expected+leastPower*leastPower), someBeat, fullBeat)
	for i := range samples {
		samples[i] -= scaled(peaks[i], share)
	}
}

type moments struct{ count, sum, squares float64 }

func (m *moments) add(x float64) { m.count, m.sum, m.squares = m.count+1, m.sum+x, m.squares+x*x }

func (m *moments) mean() float64 { return m.sum / m.count }

func (m *moments) variance() float64 { return m.squares/m.count - m.mean()*m.mean() }
