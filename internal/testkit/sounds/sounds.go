// Package sounds makes what a receiver must not mistake for a signal, or must hear one through.
package sounds

import (
	"math"
	"math/rand/v2"
)

// NoiseLevel returns the deviation of white noise that puts a sine of amplitude 1 at an SNR in 2500 Hz.
func NoiseLevel(rate int, snr float64) float64 {
	return math.Sqrt(0.5 / math.Pow(10, snr/10) * float64(rate) / 2 / 2500)
}

// AddNoise adds white noise of a deviation.
func AddNoise(samples []float32, deviation float64, seed uint64) []float32 {
	random := rand.New(rand.NewPCG(seed, 1))
	for i := range samples {
		samples[i] += float32(deviation * random.NormFloat64())
	}
	return samples
}

// AddCarrier adds a steady tone.
func AddCarrier(samples []float32, rate int, hz, amplitude float64) []float32 {
	for i := range samples {
		samples[i] += float32(amplitude * math.Sin(2*math.Pi*hz*float64(i)/float64(rate)))
	}
	return samples
}

// AddCrashes adds two static crashes a second. Each starts 15 to 30 dB above a deviation, and decays with a time of 2 to 20 ms.
func AddCrashes(samples []float32, rate int, deviation float64, seed uint64) []float32 {
	random := rand.New(rand.NewPCG(seed, 2))
	for range 2 * len(samples) / rate {
		at, decay := random.IntN(len(samples)), (0.002+0.018*random.Float64())*float64(rate)
		peak := deviation * math.Pow(10, (15+15*random.Float64())/20)
		for i := 0; float64(i) < 3*decay && at+i < len(samples); i++ {
			samples[at+i] += float32(peak * math.Exp(-float64(i)/decay) * random.NormFloat64())
		}
	}
	return samples
}

// Teleprinter returns random start-stop keying, of amplitude 1, on mode B's usual tones.
func Teleprinter(rate, seconds int, baud float64, seed uint64) []float32 {
	const centre, shift, unitsInCharacter = 1700, 170, 7.5
	random, samples := rand.New(rand.NewPCG(seed, 3)), make([]float32, rate*seconds)
	phase, character, units := 0.0, -1, 0
	for i := range samples {
		whole, part := math.Modf(float64(i) / float64(rate) * baud / unitsInCharacter)
		if int(whole) != character {
			character, units = int(whole), random.IntN(32)<<1|0b11000000
		}
		phase += (centre + shift*(float64(units>>int(part*unitsInCharacter)&1)-0.5)) / float64(rate)
		samples[i] = float32(math.Sin(2 * math.Pi * phase))
	}
	return samples
}

// Speech returns syllables of a gliding buzz through three formants, with hisses and pauses between.
func Speech(rate, seconds int, seed uint64) []float32 {
	const formantWidth = 90 // Hz
	random, samples := rand.New(rand.NewPCG(seed, 4)), make([]float32, rate*seconds)
	between := func(least, most float64) float64 { return least + (most-least)*random.Float64() }
	pole := math.Exp(-math.Pi * formantWidth / float64(rate))
	for rest := samples; len(rest) > 0; {
		syllable := rest[:min(len(rest), int(between(0.08, 0.4)*float64(rate)))]
		// A pitch near the shift puts two harmonics where the tones would be.
		pitch, glide, voiced, phase := between(85, 255), between(-0.2, 0.2), random.IntN(4) > 0, 0.0
		var formants [3]struct{ turning, last, before float64 }
		for f, span := range [][2]float64{{300, 800}, {900, 2200}, {2300, 3000}} {
			formants[f].turning = 2 * pole * math.Cos(2*math.Pi*between(span[0], span[1])/float64(rate))
		}
		for i := range syllable {
			through, drive := float64(i)/float64(len(syllable)), 0.1*random.NormFloat64()
			if phase += pitch * (1 + glide*through) / float64(rate); voiced {
				drive, phase = math.Floor(phase), phase-math.Floor(phase)
			}
			for f := range formants {
				s := &formants[f]
				s.last, s.before = drive+s.turning*s.last-pole*pole*s.before, s.last
				syllable[i] += float32(0.3 * s.last * math.Sin(math.Pi*through))
			}
		}
		rest = rest[min(len(rest), len(syllable)+int(random.ExpFloat64()*0.1*float64(rate))):]
	}
	return samples
}
