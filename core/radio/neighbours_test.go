package radio

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
)

const (
	neighbourRate = 8000
	wreck         = "ZCZC KA47\nWRECK 51-07.4N 001-38.9E DEPTH 17.5M\nKEEP 2 NM CLEAR\nNNNN"
	gale          = "ZCZC GB12\nGALE WARNING 0930 UTC\nDOGGER SOUTHWEST 8 TO 9\nNNNN"
)

// mixed adds a second signal to a first, from a time in seconds and at a level in dB, and then noise 15 dB below the first.
func mixed(first, second []float32, from, decibels float64) []float32 {
	start := int(from * neighbourRate)
	sum := make([]float32, max(len(first), start+len(second)))
	copy(sum, first)
	for i, sample := range second {
		sum[start+i] += sample * float32(math.Pow(10, decibels/20))
	}
	return sounds.AddNoise(sum, sounds.NoiseLevel(neighbourRate, 15), 1)
}

func TestAWeakStationBesideAStrongOneIsPrinted(t *testing.T) {
	t.Parallel()
	for _, hz := range []float64{1400, 1500} {
		samples := mixed(unitBroadcast(wreck, 1000), unitBroadcast(gale, hz), 2, 20)
		if got := textsOfAll(neighbourRate, samples); !slices.Equal(got, []string{gale + "\n", wreck + "\n"}) {
			t.Errorf("beside %g Hz: %q", hz, got)
		}
	}
}

func TestAGivenCentreIsNotLeftForANeighboursTone(t *testing.T) {
	t.Parallel()
	samples := mixed(unitBroadcast(wreck, 1000), unitBroadcast(gale, 1260), 3, 10)
	got := printedBy(NewReceiver(ReceiverOptions{Rate: neighbourRate, Centre: 1000}), samples)
	if !strings.HasPrefix(got, wreck) || strings.Contains(got, "DOGGER") {
		t.Errorf("%q", got)
	}
}

func TestTheNextStationIsReadAfterOneThatStopsDead(t *testing.T) {
	t.Parallel()
	first := unitBroadcast(wreck+"\n", 1000)
	first = first[:len(first)-7*neighbourRate] // its closing α
	for _, hz := range []float64{915, 1085, 1340} {
		samples := mixed(first, unitBroadcast(gale, hz), float64(len(first))/neighbourRate, 10)
		receiver := NewReceiver(ReceiverOptions{Rate: neighbourRate, FEC: fec.Options{RecogniseCyrillic: true}})
		testkit.Contains(t, printedBy(receiver, samples), "KEEP 2 NM CLEAR", gale)
	}
}
