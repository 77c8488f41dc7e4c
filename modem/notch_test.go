package modem

import (
	"math"
	"math/rand/v2"
	"testing"
)

// burstsOf returns the baseband of blocks from a sender with one oscillator for each tone, whose spectrum has the strongest lines.
func burstsOf(random *rand.Rand, seconds int) []complex128 {
	const cycle, block = 450, 210
	samples := make([]complex128, seconds*basebandRate)
	var hz float64
	for n := range samples {
		if n%samplesPerElement == 0 {
			hz = math.Copysign(DefaultShift/2, random.Float64()-3.0/7)
		}
		if n%cycle < block {
			samples[n] = turn(fraction(hz * float64(n) / basebandRate))
		}
		samples[n] += scaled(complex(random.NormFloat64(), random.NormFloat64()), 0.05)
	}
	return samples
}

func TestBurstsAreNotTakenForACarrier(t *testing.T) {
	n := newNotch()
	for i, sample := range burstsOf(rand.New(rand.NewPCG(1, 1)), 120) {
		if n.cancel(heardSample{value: sample, deaf: i%450 >= 230 && i%450 < 380}) != sample {
			t.Fatalf("sample %d was changed", i)
		}
	}
}

func TestOneCarrierIsCancelledOnlyOnce(t *testing.T) {
	const amplitude = 0.5
	b, band := NewBurstReceiver(DefaultCentre, DefaultShift, 0, 0), make([]float32, 2*BandRate)
	for i := range band {
		band[i] = float32(amplitude * real(turn(fraction((DefaultCentre+DefaultShift/2)*float64(i)/BandRate))))
	}
	b.Process(band[:BandRate])
	b.Process(band[BandRate:])
	want := amplitude * amplitude * samplesPerElement * samplesPerElement
	if high, _ := b.Carriers(0); math.Abs(high/want-1) > 0.1 {
		t.Errorf("its power reads %.1f, and is %.1f", high, want)
	}
}

func TestACarrierIsCancelledUnderBursts(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 40 {
		hz, amplitude := 600*(random.Float64()-0.5), math.Pow(10, random.Float64()-0.1)
		if trial%4 == 0 {
			hz = DefaultShift / 2
		}
		const settled, slip, recovered, end, forgotten = 3000, 6000, 9000, 12000, 13000
		n, phase, worst := newNotch(), 0.0, 0.0
		for i, wanted := range burstsOf(random, 15) {
			phase += hz / basebandRate
			switch i {
			case slip:
				phase += random.Float64()
			case end:
				amplitude = 0
			}
			got := n.cancel(heardSample{value: wanted + scaled(turn(fraction(phase)), amplitude)})
			if i >= settled && i < slip || i >= recovered && i < end || i >= forgotten {
				worst = max(worst, power(got-wanted))
			}
		}
		if worst > 0.1 {
			t.Errorf("a carrier at %.0f Hz left %.0f dB", hz, 10*math.Log10(worst))
		}
	}
}
