package radio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

const channelsRate, channelsDial = 48000, 505500

// A sender has a frequency in Hz, and an SNR in 2500 Hz.
type sender struct {
	hz, snr float64
	id      string
}

// iqOf adds noise whose power in 2500 Hz is 60 dB below a full-scale tone's.
func iqOf(senders ...sender) []float32 {
	const noisePower, seconds = 1e-6, 16
	random, iq := rand.New(rand.NewPCG(1, 2)), make([]float32, 2*channelsRate*seconds)
	for i := range iq {
		iq[i] = float32(random.NormFloat64() * math.Sqrt(noisePower*channelsRate/2500/2))
	}
	for _, s := range senders {
		elements, _ := Broadcast{Text: "ZCZC " + s.id + "\nGALE 8 EXPECTED SOON IN SOLE\nNNNN\n", Phasing: 4}.Elements()
		amplitude, phase := math.Sqrt(noisePower*math.Pow(10, s.snr/10)), 0.0
		for n := range len(elements) * channelsRate / 100 {
			tone := s.hz - channelsDial - 85
			if elements[n*100/channelsRate] {
				tone += 170
			}
			phase += 2 * math.Pi * tone / channelsRate
			iq[2*n] += float32(amplitude * math.Cos(phase))
			iq[2*n+1] += float32(amplitude * math.Sin(phase))
		}
	}
	return iq
}

func onChannels(iq []float32) (messages []core.Message, reception Reception) {
	return onTheseChannels(iq, 490e3, 518e3)
}

func onTheseChannels(iq []float32, channels ...float64) (messages []core.Message, reception Reception) {
	receiver := NewReceiver(ReceiverOptions{Rate: channelsRate, IQ: true, Dial: channelsDial, Channels: channels})
	var assemblers navtex.Assemblers
	take := func(events []core.Event) {
		for _, event := range events {
			messages = append(messages, assemblers.Take(event)...)
		}
	}
	for piece := range slices.Chunk(iq, 1<<14) {
		take(receiver.Process(piece))
	}
	reception = receiver.Reception()
	take(receiver.Flush())
	return messages, reception
}

func TestOnlyTheChannelsAreReadAndEachIsNamed(t *testing.T) {
	messages, _ := onChannels(iqOf(sender{518000 + 600, 0, "EA01"}, sender{490000, -10, "TA02"}, sender{500000, 10, "XA03"}))
	var heard []string
	for _, m := range messages {
		heard = append(heard, fmt.Sprint(m.Subject, " ", m.Frequency))
	}
	slices.Sort(heard)
	testkit.Equal(t, fmt.Sprint(heard), "[EA01 518000 TA02 490000]")
}

func TestASignalBesideAChannelIsPointedOut(t *testing.T) {
	messages, reception := onChannels(iqOf(sender{521000, 10, "EA01"}))
	testkit.Equal(t, len(messages), 0)
	testkit.Contains(t, reception.OffTune, "on none of the frequencies", "correction")
	_, reception = onChannels(iqOf(sender{518300, 10, "EA01"})[:2*channelsRate*9])
	testkit.Contains(t, reception.OffTune, " Hz from 518 kHz")
}

func TestAMirrorImageIsNoStation(t *testing.T) {
	const image = 2*channelsDial - 518000
	for _, imbalance := range []float32{0.02, 0.2} {
		iq := iqOf(sender{518000, 40, "EA01"})
		for i := 0; i < len(iq); i += 2 {
			iq[i] *= 1 + imbalance
		}
		messages, _ := onTheseChannels(iq, image, 518000)
		if len(messages) != 1 || messages[0].Frequency != 518000 {
			t.Errorf("with I %g too strong: %v", imbalance, messages)
		}
	}
	messages, _ := onTheseChannels(iqOf(sender{518000, 30, "EA01"}, sender{image, 0, "EA01"}), image, 518000)
	testkit.Equal(t, len(messages), 2) // a true station there has its tones the right way up
}

func TestChannelsThatTheSamplesCannotHoldAreRefused(t *testing.T) {
	for want, options := range map[string]ReceiverOptions{
		"560 kHz is not in this IQ":           {Rate: 48000, IQ: true, Dial: 504000, Channels: []float64{518000, 560000}},
		"without the frequency of its middle": {Rate: 48000, IQ: true, Channels: []float64{518000}},
		"audio holds one channel":             {Rate: 48000, Channels: []float64{490000, 518000}},
		"<nil>":                               {Rate: 12000, Dial: 4208050, Channels: []float64{4209500, 4210000}},
	} {
		testkit.Contains(t, fmt.Sprint(options.CheckChannels()), want)
	}
}

func TestAnHFNeighbourKeepsItsOwnFrequency(t *testing.T) {
	options := ReceiverOptions{Dial: 4207800, Channels: []float64{4209500}}
	testkit.Equal(t, options.frequencyOf(1700+80), 4209500)
	testkit.Equal(t, options.frequencyOf(1700+510), 4210000)
	testkit.Equal(t, (&ReceiverOptions{IQ: true, Channels: []float64{518000}}).frequencyOf(14000), 0)
}

func TestNoiseAndSNRAreMeasuredTruly(t *testing.T) {
	for _, snr := range []float64{-8, 0, 10, 25} {
		messages, _ := onChannels(iqOf(sender{518000, snr, "EA01"}))
		if len(messages) != 1 || math.Abs(messages[0].SNR-snr) > 2 {
			t.Errorf("at %g dB: %+v", snr, messages)
		}
	}
	for _, seconds := range []int{2, 10} {
		_, reception := onChannels(iqOf()[:2*channelsRate*seconds])
		testkit.Equal(t, len(reception.Noise), 2)
		for _, noise := range reception.Noise {
			testkit.Equal(t, math.Abs(noise+60) <= 1, true)
		}
	}
}
