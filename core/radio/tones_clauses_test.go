package radio

import (
	"math"
	"slices"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestTheDefaultTonesAre170HzApartAbout1700(t *testing.T) { // § 1.3, and note 2 of Table 1
	const rate = 8000
	for isB, want := range map[bool]float64{true: 1785, false: 1615} {
		transceiver := NewTransceiver(TransceiverOptions{Rate: rate, IgnoreBusy: true})
		testkit.Must(t, transceiver.Send(slices.Repeat([]bool{isB}, 200)))
		out := make([]float32, 2*rate)
		transceiver.Process(make([]float32, len(out)), out)
		cycles := 0.0
		for i := rate / 2; i < rate/2+rate; i++ { // one second
			if out[i] < 0 && out[i+1] >= 0 {
				cycles++
			}
		}
		if math.Abs(cycles-want) > 1 {
			t.Errorf("B is %v: the tone is %g Hz, want %g", isB, cycles, want)
		}
	}
}
