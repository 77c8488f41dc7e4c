package modem

// Excision of carriers within a signal's own band. A carrier is a narrow peak of the spectrum, but so is each line of a
// signal that repeats itself, as phasing and a rule of "=" do. The envelope tells them apart. Split the samples y into the peaks c
// and the rest r. If c is another transmitter's, it beats with r, and
//
//	Var(|y|² - |c|²) - Var(|r|²) = 2·E|r|²·E|c|²
//
// and Var(|y|²) is no less than the first term. If c is the signal's own, it is what keeps the envelope of y constant, and
// Var(|y|²) is small. So the lesser of the two is taken as the first term.
//
// Mains hum and a signal's phasing may both be there. So the peaks that have lasted longest are judged first, and the rest after them.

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

// An excisor has the oldest peaks, and then the rest.
type excisor [2]peakGroup

type peakGroup struct {
	found   bool
	weights []float64 // as the channel's, but passing only the peaks
	overlap overlap
	peaks   []complex128
	// beat and expected are the two sides of the equation, as leaky sums.
	beat, expected float64
}

// find is given the ratio of the stronger tone's power to the weaker's.
func (e *excisor) find(c *Channel, centre float64, imbalance float32) {
	const (
		mainLobe = 3    // bins, beyond which a carrier has fallen away
		asOld    = 0.85 // of the greatest age
	)
	ratio := float32(peakRatio)
	if imbalance > lopsided {
		ratio *= lopsided
	}
	old, young := &e[0], &e[1]
	for i := range e {
		e[i].weights, e[i].found = append(e[i].weights[:0], make([]float64, len(c.weights))...), false
	}
	// The mean of the first few spectra is peaky, whatever the signal.
	if c.band.Now() <= 2*spectrumTime {
		return
	}
	var oldest float32
	powers, reach := c.band.meanPower, int(peakReach/c.band.binHz)
	from, to := c.span(centre, c.shift/2+toneReach)
	for i := from; i <= to; i++ {
		if powers[i] < ratio/2*min(powers[max(i-mainLobe, 0)], powers[min(i+mainLobe, len(powers)-1)]) ||
			!mostlyBelow(powers[max(i-reach, 0):min(i+reach+1, len(powers))], powers[i]/ratio) {
			continue // which saves nearly all of the medians
		}
		limit := ratio * c.median(i-reach, i+reach)
		old.weights[i-c.firstWeight] = c.weights[i-c.firstWeight] * float64(1-limit/powers[i])
		old.found, oldest = true, max(oldest, c.band.age(summit(powers, i)))
	}
	for i, weight := range old.weights {
		if weight != 0 && c.band.age(summit(powers, c.firstWeight+i)) < asOld*oldest {
			old.weights[i], young.weights[i], young.found = 0, weight, true
		}
	}
	// A peak may have changed its group, so what the last spectrum left over is made again with the new weights.
	for i := range e {
		if g := &e[i]; g.found && c.frame > max(0, c.band.count-len(c.band.frames)) {
			g.peaks = c.invert(g.peaks[:0], c.frame-1, g.weights, &g.overlap)
		}
	}
}

// excise takes the carriers out of the samples that the channel's present spectrum has completed.
func (e *excisor) excise(c *Channel, samples []complex128) {
	for i := range e {
		g := &e[i]
		if !g.found {
			g.overlap, g.beat, g.expected = overlap{}, 0, 0
			continue
		}
		g.peaks = c.invert(g.peaks[:0], c.frame, g.weights, &g.overlap)
		g.subtract(samples)
	}
}

// summit returns the top of the peak that a bin lies on. A new carrier's skirts seem older than it, since they held the signal before.
func summit(powers []float32, bin int) int {
	for bin > 0 && powers[bin-1] > powers[bin] {
		bin--
	}
	for bin+1 < len(powers) && powers[bin+1] > powers[bin] {
		bin++
	}
	return bin
}

// mostlyBelow reports whether the median is.
func mostlyBelow(powers []float32, limit float32) bool {
	below := 0
	for _, power := range powers {
		if power < limit {
			below++
		}
	}
	return below > len(powers)/2
}

// subtract takes the peaks out of the samples, as far as they have lately behaved as carriers.
func (g *peakGroup) subtract(samples []complex128) {
	peaks := g.peaks
	var whole, lessPeaks, rest moments
	var peakPower float64
	for i, y := range samples {
		whole.add(power(y))
		lessPeaks.add(power(y) - power(peaks[i]))
		rest.add(power(y - peaks[i]))
		peakPower += power(peaks[i]) / float64(len(samples))
	}
	g.beat = beatMemory*g.beat + min(whole.variance(), lessPeaks.variance()) - rest.variance()
	g.expected = beatMemory*g.expected + 2*rest.mean()*peakPower
	share := ramp(g.beat/(g.expected+leastPower*leastPower), someBeat, fullBeat)
	for i := range samples {
		samples[i] -= scaled(peaks[i], share)
	}
}

type moments struct{ count, sum, squares float64 }

func (m *moments) add(x float64) { m.count, m.sum, m.squares = m.count+1, m.sum+x, m.squares+x*x }

func (m *moments) mean() float64 { return m.sum / m.count }

func (m *moments) variance() float64 { return m.squares/m.count - m.mean()*m.mean() }
