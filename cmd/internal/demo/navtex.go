package demo

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/channel"
)

const (
	gale     = "ZCZC ZB17\nEXERCISE ONLY\nGALE WARNING 0600 UTC\nFASTNET: SOUTHWESTERLY GALE 8 EXPECTED SOON,\nVEERING WESTERLY LATER.\nNNNN\n"
	buoy     = "ZCZC ZA42\nEXERCISE ONLY\nNORTH CARDINAL BUOY 51-23.4N 009-36.1W UNLIT.\nWIDE BERTH REQUESTED.\nNNNN\n"
	navtexDB = 6
)

const navtexStation = `[[radio]]
name = "mf"
audio = "file:air.wav"

[[script]]
path = "bundled:navtex-mail"
settings = { to = "skipper@example.org" }

[email]
from = "station@radio.example"
relay = "smtp://%s"
`

func showNavtex(ctx context.Context, out io.Writer, folder string, server *mailServer) error {
	seconds, err := recordBroadcasts(filepath.Join(folder, "air.wav"), gale, buoy, gale)
	if err != nil {
		return err
	}
	toml := fmt.Sprintf(navtexStation, server.address)
	fmt.Fprintf(out, "== Part 1: NAVTEX to email\n\n"+
		"NAVTEX is the broadcast of safety messages to ships. The demo has recorded three broadcasts as they\n"+
		"would sound over a fading radio path, at a signal-to-noise ratio of %d dB (%s of audio).\n"+
		"The third broadcast repeats the first, so the station should send only two emails.\n\n", navtexDB, printout.Clock(seconds))
	fmt.Fprintf(out, "A station with this config file listens to the recording:\n\n%s\nThe station's log shows what it does:\n\n", indent(toml))
	if err := runStation(ctx, out, folder, toml); err != nil {
		return err
	}
	return server.show(out)
}

func recordBroadcasts(path string, texts ...string) (seconds float64, err error) {
	const pause = 3
	transmitter := modem.NewTransmitter(rate, modem.DefaultLevel)
	for _, text := range texts {
		elements, _ := radio.Broadcast{Text: text}.Elements()
		burst := modem.Burst{At: seconds + pause, Elements: elements, Tones: modem.Tones{Centre: modem.DefaultCentre, Shift: modem.DefaultShift}}
		transmitter.Send(burst)
		seconds = burst.End() + pause
	}
	fading, _ := channel.ParseFading("moderate")
	air := channel.New(channel.Options{Rate: rate, Level: modem.DefaultLevel, SNR: navtexDB, Fading: fading, Offset: 35, Seed: rand.Uint64()})
	return seconds, audio.CreateWAV(path, rate, seconds, func(samples []float32) {
		transmitter.Fill(samples)
		air.Process(samples)
	})
}
