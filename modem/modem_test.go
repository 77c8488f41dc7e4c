package modem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func render(rate int, burst Burst) []float32 {
	transmitter := NewTransmitter(rate, 0.5)
	transmitter.Send(burst)
	samples := make([]float32, int((burst.End()+0.1)*float64(rate)))
	transmitter.Fill(samples)
	return samples
}

func randomElements(count int) []bool {
	random := rand.New(rand.NewPCG(1, 2))
	elements := make([]bool, count)
	for i := range elements {
		elements[i] = random.IntN(2) == 1
	}
	return elements
}

// amplitudeAt measures one frequency between two times.
func amplitudeAt(samples []float32, rate int, hz, from, to float64) float64 {
	var sum complex128
	first, last := int(from*float64(rate)), int(to*float64(rate))
	for i := first; i < last; i++ {
		sum += complex(float64(samples[i]), 0) * turn(-hz*float64(i)/float64(rate))
	}
	return 2 * math.Sqrt(power(sum)) / float64(last-first)
}

var standard = Tones{Centre: 1700, Shift: 170}

func TestBIsTheHigherToneAndElementsLastTenMilliseconds(t *testing.T) { // § 1.2, § 1.3
	elements := randomElements(3000)
	for _, rate := range []int{8000, 11025, 44100, 192000} {
		samples := render(rate, Burst{At: 0.1, Elements: elements, Tones: standard})
		for _, i := range []int{0, 1, 2, 3, 1500, 2998, 2999} {
			hz := map[bool]float64{true: 1785, false: 1615}[elements[i]]
			if got := amplitudeAt(samples, rate, hz, 0.1+0.01*float64(i), 0.11+0.01*float64(i)); math.Abs(got-0.5) > 0.012 {
				t.Errorf("at %d Hz element %d has amplitude %.3f at %g Hz", rate, i, got, hz)
			}
		}
	}
}

func TestKeyingHasNoClicks(t *testing.T) {
	const rate = 192000
	samples := render(rate, Burst{At: 0.1, Elements: randomElements(21), Tones: standard})
	steepest := 0.5 * 2 * math.Pi * 1785 / rate
	for i := 1; i < len(samples); i++ {
		if step := math.Abs(float64(samples[i] - samples[i-1])); step > steepest*1.01 {
			t.Fatalf("sample %d jumps by %.3f", i, step)
		}
	}
	for _, edge := range []float64{0.0965, 0.3125} {
		if got := amplitudeAt(samples, rate, 1700, edge, edge+0.001); got < 0.005 || got > 0.1 {
			t.Errorf("the ramp at %g s has amplitude %.3f", edge, got)
		}
	}
}

func TestResamplerKeepsTheBandAndItsTiming(t *testing.T) {
	for _, rate := range []int{8001, 11025, 44100, 192000} {
		for hz, gain := range map[float64]float64{300: 1, 3100: 1, 5000: 0} {
			in := make([]float32, rate)
			for i := range in {
				in[i] = float32(math.Sin(2 * math.Pi * hz * float64(i) / float64(rate)))
			}
			for i, got := range NewResampler(rate).Process(in)[100:] {
				if want := gain * math.Sin(2*math.Pi*hz*float64(i+100)/BandRate); hz < float64(rate)/2.6 && math.Abs(float64(got)-want) > 0.01 {
					t.Fatalf("%g Hz from %d Hz: sample %d is %.3f, want %.3f", hz, rate, i, got, want)
				}
			}
		}
	}
}

// A soft value claims a probability. Of the elements it is 90 % sure of, about 90 % must be right.
func TestSoftValuesMeanWhatTheySay(t *testing.T) {
	elements := randomElements(20000)
	samples := render(BandRate, Burst{At: 0.1234, Elements: elements, Tones: standard})
	random := rand.New(rand.NewPCG(3, 4))
	sigma := math.Sqrt(0.125 / math.Pow(10, -0.8) * BandRate / 2 / 2500)
	for i := range samples {
		samples[i] += float32(sigma * random.NormFloat64())
	}
	var claimed, wrong, timing, count float64
	band := NewBand(BandRate, false, 0, 3400)
	channel := band.Channel(1712, 170)
	demodulator := NewDemodulator(170, channel.Start())
	var read []Element
	for len(samples) > 0 {
		samples, _ = band.Take(samples)
		baseband, _ := channel.Next(1700)
		read = append(read, demodulator.Process(baseband)...)
	}
	for _, e := range read[300:] {
		position := (e.At - 0.1234) * Baud
		timing += math.Abs(position - math.Round(position))
		claimed += 1 / (1 + math.Exp(math.Abs(float64(e.Soft))))
		if count++; e.Soft > 0 != elements[int(math.Round(position))] {
			wrong++
		}
	}
	ideal := math.Exp(-25*math.Pow(10, -0.8)/2) / 2
	if wrong/count > 1.2*ideal || math.Abs(claimed/wrong-1) > 0.3 || timing/count > 0.05 {
		t.Errorf("%.4f wrong, %.4f claimed, %.4f ideal; timing off by %.3f", wrong/count, claimed/count, ideal, timing/count)
	}
}

func TestAChannelKeepsAToneAndItsTimingAtAnyRate(t *testing.T) {
	for _, c := range []struct {
		rate   int
		iq     bool
		centre float64
	}{{8000, false, 300}, {11025, false, 1703}, {48000, false, 2999}, {250000, true, -14001}} {
		var samples []float32
		for n := range 2 * c.rate {
			// The tone starts after half a second.
			z := scaled(turn((c.centre+85)*float64(n)/float64(c.rate)), 0.5*float64(min(2*n/c.rate, 1)))
			if samples = append(samples, float32(real(z))); c.iq {
				samples = append(samples, float32(imag(z)))
			}
		}
		band := NewBand(c.rate, c.iq, c.centre-400, c.centre+400)
		channel := band.Channel(c.centre, 170)
		var baseband []complex128
		for len(samples) > 0 {
			samples, _ = band.Take(samples)
			more, _ := channel.Next(c.centre)
			baseband = append(baseband, more...)
		}
		rise := channel.Start() + float64(slices.IndexFunc(baseband, func(z complex128) bool { return power(z) > 0.25*0.25 }))/basebandRate
		for n := 1000; n < 1500; n++ {
			if math.Abs(rise-0.5) > 0.0011 || math.Abs(math.Sqrt(power(baseband[n]))-0.5) > 0.005 || power(baseband[n+1]-baseband[n]*turn(0.085)) > 1e-5 {
				t.Fatalf("%+v: it rises at %.4f s, and sample %d is %v", c, rise, n, baseband[n])
			}
		}
	}
}

func TestAFullScaleToneHasUnitPowerInItsBin(t *testing.T) {
	const size, bin = 1024, 100
	frame, power := make([]float32, size), make([]float64, size/2)
	for i := range frame {
		frame[i] = float32(math.Sin(2 * math.Pi * bin * float64(i) / size))
	}
	NewPeriodogram(size).Add(power, frame)
	if math.Abs(power[bin]-1) > 1e-6 || power[bin+2] > 1e-9 {
		t.Errorf("its bin has %g, and the next but one %g", power[bin], power[bin+2])
	}
}
