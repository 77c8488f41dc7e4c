package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
)

func (b *bench) silenceTable() (string, error) {
	const rate, hour = 8000, 3600
	rows := table{b.withPeer("Characters printed by "+b.peerName, "Sound", "Calls answered", "Characters printed", "Characters printed with `--all`")}
	for _, sound := range []struct {
		name string
		make func() []float32
		snr  float64
	}{
		{"White noise", func() []float32 { return make([]float32, hour*rate) }, 0},
		{"Speech-like sound", func() []float32 { return sounds.Speech(rate, hour, b.seed) }, 20},
		{"RTTY at 45.45 Bd and -6 dB", func() []float32 { return sounds.Teleprinter(rate, hour, 45.45, b.seed) }, -6},
		{"RTTY at 50 Bd and 10 dB", func() []float32 { return sounds.Teleprinter(rate, hour, 50, b.seed) }, 10},
		{"RTTY at 100 Bd and 0 dB", func() []float32 { return sounds.Teleprinter(rate, hour, 100, b.seed) }, 0},
	} {
		c := clip{rate, sounds.AddNoise(sound.make(), sounds.NoiseLevel(rate, sound.snr), b.seed)}
		err := b.withSaved(c, func(name string) error {
			row := []string{sound.name, fmt.Sprint(callsAnswered(c))}
			for _, flags := range [][]string{{"--monitor"}, {"--monitor", "--all"}} {
				messages, err := b.decode(name, flags...)
				if err != nil {
					return err
				}
				text, _ := joined(messages)
				row = append(row, fmt.Sprint(len(text)))
			}
			theirs, _, err := b.runPeer(name, rate)
			rows = append(rows, b.withPeer(fmt.Sprint(len(strings.TrimSpace(theirs))), row...))
			return err
		})
		if err != nil {
			return "", err
		}
	}
	return rows.String(), nil
}

func callsAnswered(c clip) (calls int) {
	station := radio.NewTransceiver(radio.TransceiverOptions{Rate: c.rate, ARQ: arq.Options{IDs: []ident.ID{"NNML", "XQKM", "PEARDBY"}}})
	out, linked := make([]float32, c.rate), false
	for piece := range slices.Chunk(c.samples, c.rate/4) {
		if station.Process(piece, out); !linked && !station.Link().Standby() {
			calls++
		}
		linked = !station.Link().Standby()
	}
	return calls
}
