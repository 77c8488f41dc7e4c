package radio

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

// A coast station broadcasts on the frequency on which it has just worked a ship.
func TestABroadcastAfterAnOverheardLinkIsNotTakenForMoreOfIt(t *testing.T) {
	const linkText, broadcastText = "THEQUICKBROWNFOXJUMPSOVERTHEDO", "UFGE DE COAST\nGALE WARNING"
	keys, _ := code.ITA2.Keys(linkText)
	broadcast, _ := Broadcast{Text: broadcastText}.Elements()
	for trial := range 24 {
		transmitter, at := modem.NewTransmitter(linkRate, 0.5), 1.0
		send := func(signals ...code.Signal) {
			transmitter.Send(modem.Burst{At: at, Elements: code.Keying(signals...), Tones: usualTones})
			at += arq.CycleTime
		}
		for i := 0; i < len(keys); i += 3 {
			send(keys[i].Signal, keys[i+1].Signal, keys[i+2].Signal)
		}
		ended := trial%2 == 0
		if ended {
			send(code.Alpha, code.Alpha, code.Alpha)
		}
		gap := 0.5 + 0.233*float64(trial)
		burst := modem.Burst{At: at + gap, Elements: broadcast, Tones: usualTones}
		transmitter.Send(burst)
		samples := make([]float32, int(burst.End()+3)*linkRate)
		transmitter.Fill(samples)
		got := decoded(linkRate, withNoise(samples, linkRate, 10, uint64(trial)))
		if strings.Join(strings.Fields(got), "") != linkText+strings.Join(strings.Fields(broadcastText), "") {
			t.Errorf("%.2f s after a link that ended (%v): %q", gap, ended, got)
		}
	}
}
