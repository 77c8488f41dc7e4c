package sounds

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
)

// A Scene is a clean mode B signal of amplitude 1, to be spoilt.
type Scene struct {
	Samples []float32
	Rate    int
	Centre  float64 // Hz
	SNR     float64 // dB in 2500 Hz
	// Other returns another station's signal, of amplitude 1, at a centre.
	Other func(centre float64) []float32
	*rand.Rand
}

// An Impairment is something that befalls a strong signal. Its strength and place are drawn at random.
type Impairment struct {
	Name string
	// Spoil also adds the noise, since some impairments come before that and some after.
	Spoil func(*Scene)
	// Destructive is set if it can destroy some of the text.
	Destructive bool
}

const halfShift = 85 // Hz

// Impairments are those that a receiver must read through.
var Impairments = []Impairment{
	{Name: "A standing echo of 1 to 3 ms puts one tone 15 to 25 dB down", Spoil: standingEcho},
	{Name: "A filter's edge puts one tone 15 to 30 dB down", Spoil: filterEdge},
	{Name: "The gain swings 15 to 25 dB at 0.5 to 5 Hz", Spoil: swingingGain},
	{Name: "A carrier 10 to 20 dB up, 140 to 400 Hz away", Spoil: func(s *Scene) { s.carrier(s.either()*s.between(140, 400), s.between(10, 20)) }},
	{Name: "A carrier 0 to 20 dB up on the centre, as an SDR's DC offset is", Spoil: func(s *Scene) { s.carrier(0, s.between(0, 20)) }},
	{Name: "A carrier 0 to 10 dB up, within 150 Hz", Spoil: func(s *Scene) { s.carrier(s.between(-150, 150), s.between(0, 10)) }},
	{
		Name:  "A carrier 6 to 20 dB up, 160 to 350 Hz away, that comes and goes",
		Spoil: func(s *Scene) { s.keyedCarrier(s.either()*s.between(160, 350), s.between(6, 20)) },
	},
	{
		Name:        "A carrier 6 to 20 dB up, within 160 Hz, that comes and goes",
		Spoil:       func(s *Scene) { s.keyedCarrier(s.between(-160, 160), s.between(6, 20)) },
		Destructive: true,
	},
	{Name: "Mains hum 10 to 25 dB up, with its harmonics", Spoil: hum},
	{Name: "A switching supply's buzz, 0 to 15 dB up", Spoil: buzz},
	{Name: "A second station 8 to 15 dB down, within 30 Hz", Spoil: func(s *Scene) { s.station(s.between(-30, 30), s.between(-15, -8)) }},
	{Name: "Clipping, 10 to 30 dB into the limit", Spoil: clipping},
}

func (s *Scene) between(least, most float64) float64 { return least + (most-least)*s.Float64() }

func (s *Scene) either() float64 { return float64(2*s.IntN(2) - 1) }

func amplitude(decibels float64) float64 { return math.Pow(10, decibels/20) }

func (s *Scene) addNoise() { AddNoise(s.Samples, NoiseLevel(s.Rate, s.SNR), s.Uint64()) }

func (s *Scene) filter(response func(hz float64) complex128) {
	size := 1 << int(math.Ceil(math.Log2(float64(len(s.Samples)))))
	wave, fft := make([]float64, size), fourier.NewFFT(size)
	for i, sample := range s.Samples {
		wave[i] = float64(sample) / float64(size)
	}
	spectrum := fft.Coefficients(nil, wave)
	for i := range spectrum {
		spectrum[i] *= response(fft.Freq(i) * float64(s.Rate))
	}
	for i, sample := range fft.Sequence(wave, spectrum)[:len(s.Samples)] {
		s.Samples[i] = float32(sample)
	}
}

// standingEcho is in opposite phase at one tone, and just strong enough for the difference between the tones.
func standingEcho(s *Scene) {
	delay, null, wanted := s.between(0.001, 0.003), s.Centre+s.either()*halfShift, amplitude(-s.between(15, 25))
	response := func(gain, hz float64) complex128 { return 1 - cmplx.Rect(gain, -2*math.Pi*(hz-null)*delay) }
	gain := 0.5
	for (1-gain)/cmplx.Abs(response(gain, 2*s.Centre-null)) > wanted {
		gain += 0.005
	}
	s.filter(func(hz float64) complex128 { return response(gain, hz) })
	s.addNoise()
}

// filterEdge falls steadily from one tone to half a shift beyond the other, and takes the noise down with it.
func filterEdge(s *Scene) {
	side, drop := s.either(), s.between(15, 30)
	s.addNoise()
	s.filter(func(hz float64) complex128 {
		shifts := (side*(hz-s.Centre) + halfShift) / (2 * halfShift)
		return complex(amplitude(-drop*min(max(shifts, 0), 1.5)), 0)
	})
}

func swingingGain(s *Scene) {
	swing, hz := s.between(15, 25), s.between(0.5, 5)
	s.addNoise()
	for i := range s.Samples {
		s.Samples[i] *= float32(amplitude(swing / 2 * math.Sin(2*math.Pi*hz*float64(i)/float64(s.Rate))))
	}
}

func (s *Scene) carrier(offset, decibels float64) {
	AddCarrier(s.Samples, s.Rate, s.Centre+offset, amplitude(decibels))
	s.addNoise()
}

// keyedCarrier is on and off for 1 to 8 s at a time, as when another station tunes up.
func (s *Scene) keyedCarrier(offset, decibels float64) {
	spell := func() int { return int(s.between(1, 8) * float64(s.Rate)) }
	for on := spell(); on < len(s.Samples); {
		off := min(on+spell(), len(s.Samples))
		AddCarrier(s.Samples[on:off], s.Rate, s.Centre+offset, amplitude(decibels))
		on = off + spell()
	}
	s.addNoise()
}

// hum is a sawtooth, as a rectifier gives: each harmonic is as much weaker as it is higher.
func hum(s *Scene) {
	const highest = 3000 // Hz
	mains, level := []float64{50, 60, 100, 120}[s.IntN(4)]*s.between(0.998, 1.002), amplitude(s.between(10, 25))
	for harmonic := 1.0; harmonic*mains < highest; harmonic++ {
		AddCarrier(s.Samples, s.Rate, harmonic*mains, level/harmonic)
	}
	s.addNoise()
}

// buzz is a burst of noise, a tenth of the time, at each peak of the mains.
func buzz(s *Scene) {
	const duty = 0.1
	pulses, deviation := []float64{100, 120}[s.IntN(2)]*s.between(0.998, 1.002), NoiseLevel(s.Rate, -s.between(0, 15))/math.Sqrt(duty)
	for i := range s.Samples {
		if _, phase := math.Modf(float64(i) / float64(s.Rate) * pulses); phase < duty {
			s.Samples[i] += float32(deviation * s.NormFloat64())
		}
	}
	s.addNoise()
}

// station adds one that is out of step, and sends only while the wanted one does.
func (s *Scene) station(offset, decibels float64) {
	other, late := s.Other(s.Centre+offset), int(s.between(5, 9)*float64(s.Rate))
	for i := late; i < len(s.Samples)-6*s.Rate && i-late < len(other); i++ {
		s.Samples[i] += float32(amplitude(decibels)) * other[i-late]
	}
	s.addNoise()
}

func clipping(s *Scene) {
	gain := float32(amplitude(s.between(10, 30)))
	s.addNoise()
	for i, sample := range s.Samples {
		s.Samples[i] = min(max(gain*sample, -1), 1)
	}
}
