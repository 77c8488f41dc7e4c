package channel

import (
	"math"
	"math/cmplx"
	"testing"
)

const rate = 8000

func through(options Options, seconds int) []float32 {
	samples := make([]float32, seconds*rate)
	for i := range samples {
		samples[i] = float32(0.5 * math.Sin(2*math.Pi*1700*float64(i)/rate))
	}
	options.Rate, options.Level = rate, 0.5
	New(options).Process(samples)
	return samples
}

func powers(samples []float32, hz float64) (tone, total float64) {
	var sum complex128
	for i, sample := range samples {
		sum += cmplx.Rect(float64(sample), 2*math.Pi*hz*float64(i)/rate)
		total += float64(sample * sample)
	}
	return 2 * math.Pow(cmplx.Abs(sum)/float64(len(samples)), 2), total / float64(len(samples))
}

func TestNoiseAndMistuning(t *testing.T) {
	tone, total := powers(through(Options{SNR: -3, Offset: 60}, 20), 1760)
	if snr := 10 * math.Log10(tone/((total-tone)*2500/4000)); math.Abs(snr+3) > 0.1 {
		t.Errorf("measured %.2f dB", snr)
	}
}

func TestFadingIsRayleigh(t *testing.T) {
	poor, _ := ParseFading("poor")
	samples := through(Options{SNR: math.Inf(1), Fading: poor}, 600)
	_, mean := powers(samples, 1700)
	deep := 0.0
	for i := 0; i < len(samples); i += 160 {
		if _, power := powers(samples[i:i+160], 1700); power < mean/10 {
			deep += 160.0 / float64(len(samples))
		}
	}
	if want := 1 - math.Exp(-0.1); math.Abs(deep-want) > 0.02 || math.Abs(mean/0.0225-1) > 0.15 {
		t.Errorf("10 dB down for %.3f of the time, want %.3f; mean power %.4f", deep, want, mean)
	}
}
