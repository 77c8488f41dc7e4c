package modem

// Levels read from a Band's mean spectrum. They are powers, where that of a full-scale tone is 1.

import (
	"math"
	"slices"
)

const (
	// noiseBandwidth is the Hz in which every noise and SNR of ours is stated.
	noiseBandwidth = 2500
	// hannWidth is the noise bandwidth of a bin, in bins.
	hannWidth = 1.5
	// binScale undoes the window, which gives half a tone's amplitude.
	binScale = 4
)

func (b *Band) meanPowers(centre, reach float64) []float32 {
	bin := func(hz float64) int { return min(max(int(math.Round(hz/b.binHz))-b.first, 0), len(b.meanPower)) }
	return b.meanPower[bin(centre-reach):bin(centre+reach)]
}

// Noise returns the power in 2500 Hz of the noise around a frequency. It is a median, so a signal there adds little to it.
func (b *Band) Noise(centre float64) float64 {
	const reach = 1000 // Hz, which an SSB filter passes on either side of 1700
	sorted := slices.Clone(b.meanPowers(centre, reach))
	if len(sorted) == 0 || b.count == 0 {
		return 0
	}
	slices.Sort(sorted)
	// The means start from zero, and take some seconds to fill.
	filled := 1 - math.Pow(1-b.frameTime()/spectrumTime, float64(b.count))
	return binScale * float64(sorted[len(sorted)/2]) / filled * noiseBandwidth / (hannWidth * b.binHz)
}

// SNR returns the ratio of a signal's power to the Noise around it. It holds only if the passband is flat, as an SDR's is.
func (b *Band) SNR(centre, shift float64) float64 {
	reach, noise := shift/2+Baud, b.Noise(centre)
	var sum float64
	for _, power := range b.meanPowers(centre, reach) {
		sum += float64(power)
	}
	return max(binScale*sum/hannWidth-noise*2*reach/noiseBandwidth, 0) / (noise + leastPower)
}
