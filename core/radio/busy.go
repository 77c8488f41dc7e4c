package radio

import "github.com/sitorgate/sitorgate/modem"

const elementMillis = 1000 / modem.Baud

// A busyWatch tells any signal on the channel from noise by how far one tone stands
// above the other, which no receiver's gain control can hide. Noise averages one half.
type busyWatch struct {
	next       int
	brief      [3][elementMillis]float32 // for bursts: by tuning, and by timing within an element
	steady     [3][elementMillis]float32 // for weak broadcasts
	power      float64                   // of both tones, with any carrier cancelled
	quietAfter float64
}

const (
	// firstLook is how long to listen before sending anything: over two mode A cycles.
	firstLook = 1.0
	busyHold  = 1.5
)

func (w *busyWatch) scan(bursts *modem.BurstReceiver) {
	const (
		noise                    = 0.5
		briefMemory, briefBusy   = 14, 0.28
		steadyMemory, steadyBusy = 150, 0.11
		// A carrier counts from -9 dB in 2500 Hz, as other signals do: 1.5 times the noise of both tones.
		powerMemory, carrierBusy = 300, 1.5 // milliseconds; a ratio
	)
	high, low := bursts.Carriers(0)
	for ; w.next <= bursts.Latest(); w.next++ {
		// A station that is tuning up, or idling on one tone, has been cancelled from the contrast.
		w.power += (float64(bursts.Power(0, w.next)) - w.power) / powerMemory
		if max(high, low) > carrierBusy*w.power {
			w.quietAfter = bursts.Time(w.next) + busyHold
		}
		for i := range w.brief {
			contrast := bursts.Contrast(i-1, w.next)
			excess := max(contrast, -contrast) - noise
			if contrast == 0 {
				excess = 0 // digital silence
			}
			brief, steady := &w.brief[i][w.next%elementMillis], &w.steady[i][w.next%elementMillis]
			*brief += (excess - *brief) / briefMemory
			*steady = min(*steady+(excess-*steady)/steadyMemory, 1.2*steadyBusy) // so that it clears soon after a strong signal
			if *brief > briefBusy || *steady > steadyBusy {
				w.quietAfter = bursts.Time(w.next) + busyHold
			}
		}
	}
}
