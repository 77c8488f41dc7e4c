package radio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/channel"
)

var usualTones = modem.Tones{Centre: 1700, Shift: 170}

func broadcastAudio(rate int, tones modem.Tones, text string) []float32 {
	elements, _ := Broadcast{Text: text}.Elements()
	return burstAudio(rate, modem.Burst{At: 1, Elements: elements, Tones: tones})
}

func burstAudio(rate int, burst modem.Burst) []float32 {
	transmitter := modem.NewTransmitter(rate, 0.5)
	transmitter.Send(burst)
	samples := make([]float32, int(burst.End()+2)*rate)
	transmitter.Fill(samples)
	return samples
}

func withNoise(samples []float32, rate int, snr float64, seed uint64) []float32 {
	channel.New(channel.Options{Rate: rate, Level: 0.5, SNR: snr, Seed: seed}).Process(samples)
	return samples
}

func printedBy(receiver *Receiver, samples []float32) string {
	var text strings.Builder
	take := func(events []core.Event) {
		for _, event := range events {
			if event.Kind == core.Character {
				text.WriteRune(event.Rune)
			}
		}
	}
	for piece := range slices.Chunk(samples, 1000) {
		take(receiver.Process(piece))
	}
	take(receiver.Flush())
	return text.String()
}

func decoded(rate int, samples []float32) string {
	return printedBy(NewReceiver(ReceiverOptions{Rate: rate, ModeA: true}), samples)
}

func TestFindsAnySignalAtAnyRate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i, rate := range []int{8000, 8000, 8000, 11025, 12000, 22050, 44100, 48000, 96000, 192000} {
		tones := modem.Tones{Centre: 300 + 2700*random.Float64(), Shift: 170, Reversed: i%2 == 0}
		if i < 2 {
			tones.Centre = []float64{300, 3000}[i]
		}
		sentAt := rate + int(float64(rate)*(random.Float64()-0.5)/50) // a clock up to 1 % off
		text := testkit.Traffic(uint64(i), 100)
		if got := decoded(rate, withNoise(broadcastAudio(sentAt, tones, text), rate, 0, uint64(i))); got != text {
			t.Errorf("%+v sent at %d Hz, read at %d: got %q", tones, sentAt, rate, got)
		}
	}
}

func TestNoiselessAndWideShiftSignals(t *testing.T) {
	for _, shift := range []float64{170, 200} {
		samples := broadcastAudio(11025, modem.Tones{Centre: 2210, Shift: shift}, "E")
		testkit.Equal(t, printedBy(NewReceiver(ReceiverOptions{Rate: 11025, Shift: shift, Centre: 2120}), samples), "E")
	}
}

func TestSensitivity(t *testing.T) {
	for _, c := range []struct {
		snr    float64
		fading string
		most   float64
	}{{-9, "none", 0.003}, {-11, "none", 0.02}, {-13, "none", 0.12}, {-3, "moderate", 0.02}, {-3, "poor", 0.01}, {-9, "poor", 0.1}} {
		text := testkit.Traffic(7, 2000)
		heard := copyOf(text, c.snr, c.fading, 7)
		rate := testkit.ErrorRate(text, heard.Text)
		if rate > c.most || rate > 0.005 && (heard.ErrorRate < rate/2 || heard.ErrorRate > 2*rate) {
			t.Errorf("%+v: %.2f %% errors, reported as %.2f %%", c, 100*rate, 100*heard.ErrorRate)
		}
	}
}

func TestUnlikelyTextsAreReadNearlyAsWell(t *testing.T) {
	t.Parallel()
	const texts = 6
	var errors float64
	for seed := range uint64(texts) {
		text := testkit.Unlikely(seed, 500, testkit.Latin)
		errors += testkit.ErrorRate(text, decoded(8000, withNoise(broadcastAudio(8000, usualTones, text), 8000, -10, seed))) / texts
	}
	if errors > 0.02 {
		t.Errorf("%.2f %% errors at -10 dB", 100*errors)
	}
}

func TestStaticCrashesCostLittle(t *testing.T) {
	text, noise := testkit.Traffic(7, 2000), 0.5*sounds.NoiseLevel(8000, -9)
	samples := sounds.AddCrashes(sounds.AddNoise(broadcastAudio(8000, usualTones, text), noise, 1), 8000, noise, 1)
	if rate := testkit.ErrorRate(text, decoded(8000, samples)); rate > 0.006 {
		t.Errorf("%.2f %% errors", 100*rate)
	}
}

func TestEightSignalsAtOnce(t *testing.T) {
	const lowest, apart = 550, 300
	var texts [8]string
	mix := make([]float32, 70*8000)
	for i := range texts {
		texts[i] = testkit.Traffic(uint64(i), 250)
		for n, sample := range broadcastAudio(8000, modem.Tones{Centre: lowest + apart*float64(i), Shift: 170, Reversed: i == 3}, texts[i]) {
			mix[n+1700*i] += sample
		}
	}
	heard := messagesIn(NewReceiver(ReceiverOptions{Rate: 8000, All: true}), sounds.AddNoise(mix, 0.5*sounds.NoiseLevel(8000, -8), 1))
	testkit.Equal(t, len(heard), len(texts))
	for _, m := range heard {
		if i := int(math.Round((m.Centre - lowest) / apart)); testkit.ErrorRate(texts[i], m.Text) > 0.01 {
			t.Errorf("at %g Hz: %q", m.Centre, m.Text)
		}
	}
}

func TestJoinsInMidMessage(t *testing.T) {
	text := strings.Repeat("THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG ", 4)
	for i := range 12 {
		samples := broadcastAudio(8000, modem.Tones{Centre: 900, Shift: 170, Reversed: i%2 == 0}, text)
		got := decoded(8000, withNoise(samples[7*8000+173*i:], 8000, float64(30*(i%3/2)), 1))
		if len(got) < len(text)-14 || !strings.HasSuffix(text, got) {
			t.Errorf("start %d: got %q", i, got)
		}
	}
}

func TestRecoversFromLostSamples(t *testing.T) {
	text := strings.Repeat("THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG ", 4)
	for _, milliseconds := range []int{3, 5, 25, 40, 45, 70} {
		samples := slices.Delete(broadcastAudio(8000, usualTones, text), 100_000, 100_000+8*milliseconds)
		got := decoded(8000, withNoise(samples, 8000, 0, 2))
		// Five signals can have a copy on each side of the loss, and the gap has a mark of its own.
		if wrong := testkit.ErrorRate(text, got) * float64(len(text)); wrong > 6.5 {
			t.Errorf("%d ms lost cost %.0f characters: %q", milliseconds, wrong, got)
		}
	}
}

func TestStationsOneAfterAnotherBesideACarrier(t *testing.T) {
	samples := slices.Concat(
		broadcastAudio(8000, usualTones, "FIRST\n"),
		broadcastAudio(8000, modem.Tones{Centre: 1760, Shift: 170}, "SECOND\n"),
		broadcastAudio(8000, modem.Tones{Centre: 600, Shift: 170, Reversed: true}, "THIRD\n"))
	sounds.AddCarrier(samples, 8000, 1200, 1.5)
	testkit.Equal(t, decoded(8000, withNoise(samples, 8000, 3, 3)), "FIRST\nSECOND\nTHIRD\n")
}

func TestACarrierBesideTheSignal(t *testing.T) {
	text := testkit.Traffic(5, 100)
	for _, hz := range []float64{1400, 1450, 1950, 2000, 2080} {
		samples := sounds.AddCarrier(broadcastAudio(8000, usualTones, text), 8000, hz, 0.7)
		if got := decoded(8000, withNoise(samples, 8000, 10, 1)); got != text {
			t.Errorf("with a carrier at %g Hz: %q", hz, got)
		}
	}
}

func TestADecoderLeftOffTuneGivesWay(t *testing.T) {
	text := testkit.Traffic(4, 300)
	for offset := 40.0; offset < 200; offset += 25 {
		samples := slices.Concat(broadcastAudio(8000, usualTones, "FIRST\n"), broadcastAudio(8000, modem.Tones{Centre: 1700 + offset, Shift: 170}, text))
		for _, snr := range []float64{20, -3} {
			if got := decoded(8000, withNoise(slices.Clone(samples), 8000, snr, 3)); got != "FIRST\n"+text {
				t.Errorf("%g Hz away at %g dB: got %q", offset, snr, got)
			}
		}
	}
}

func TestNothingButASignalPrintsAndTheReasonIsGiven(t *testing.T) {
	clipped := withNoise(make([]float32, 10*8000), 8000, 0, 1)
	for i := range clipped {
		clipped[i] = min(max(20*clipped[i], -1), 1)
	}
	for want, samples := range map[string][]float32{
		"silent":                make([]float32, 10*8000),
		"clipping":              clipped,
		"no FSK signal":         withNoise(make([]float32, 600*8000), 8000, 0, 1),
		"Hz was not understood": withNoise(sounds.Teleprinter(8000, 300, 50, 1), 8000, 4, 1),
	} {
		receiver := NewReceiver(ReceiverOptions{Rate: 8000, ModeA: true})
		testkit.Equal(t, printedBy(receiver, samples), "")
		testkit.Contains(t, receiver.Diagnosis(), want)
	}
	testkit.Equal(t, decoded(8000, withNoise(sounds.Speech(8000, 300, 1), 8000, 15, 1)), "")
}

// BenchmarkReceiver reports the speed on one core, and the heap that a receiver holds afterwards.
func BenchmarkReceiver(b *testing.B) {
	for _, rate := range []int{11025, 48000} {
		samples := withNoise(broadcastAudio(rate, usualTones, testkit.Traffic(1, 1500)), rate, 0, 1)
		for _, centre := range []float64{0, 1700} {
			b.Run(fmt.Sprintf("rate=%d/centre=%g", rate, centre), func(b *testing.B) {
				before := liveHeap()
				receiver := NewReceiver(ReceiverOptions{Rate: rate, Centre: centre, ModeA: true})
				for b.Loop() {
					for piece := range slices.Chunk(samples, 4096) {
						receiver.Process(piece)
					}
				}
				b.ReportMetric(float64(b.N*len(samples))/float64(rate)/b.Elapsed().Seconds(), "x-realtime")
				b.ReportMetric((liveHeap()-before)/1e6, "MB-held")
				runtime.KeepAlive(receiver)
			})
		}
	}
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
