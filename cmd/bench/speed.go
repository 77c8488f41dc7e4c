package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// A timedRun returns the processor time that it took.
type timedRun func() (time.Duration, error)

// quickest returns each run's least time in some rounds, since other work on the computer only ever adds.
// The runs take turns, so that a slow spell does not fall on one of them alone.
func quickest(runs ...timedRun) ([]time.Duration, error) {
	const rounds = 5
	least := slices.Repeat([]time.Duration{time.Hour}, len(runs))
	for range rounds {
		for i, run := range runs {
			took, err := run()
			if err != nil {
				return nil, err
			}
			least[i] = min(least[i], took)
		}
	}
	return least, nil
}

func (b *bench) speedTable() (string, error) {
	const minute = 370 // characters
	rows := table{b.withPeer(b.peerName, "Sample rate", "Length of audio", "Searching for the signal", "With `--centre`")}
	for _, c := range []struct{ rate, length int }{{usualRate, 8 * minute}, {usualRate, 60 * minute}, {48000, 8 * minute}} {
		audio, err := b.transmit(testkit.Traffic(b.seed, c.length), path{rate: c.rate, centre: peerCentre}, b.seed)
		if err != nil {
			return "", err
		}
		row, err := b.speedRow(audio)
		if err != nil {
			return "", err
		}
		rows = append(rows, row)
	}
	return rows.String(), nil
}

func (b *bench) speedRow(c clip) ([]string, error) {
	var searching, tuned, peer time.Duration
	err := b.withSaved(c, func(name string) error {
		decoding := func(flags ...string) timedRun {
			return func() (time.Duration, error) {
				_, took, err := timed(b.decodeCommand(name, flags...))
				return took, err
			}
		}
		least, err := quickest(decoding(), decoding("--centre", fmt.Sprint(peerCentre)), func() (time.Duration, error) {
			_, took, err := b.runPeer(name, c.rate)
			return took, err
		})
		if err == nil {
			searching, tuned, peer = least[0], least[1], least[2]
		}
		return err
	})
	seconds := float64(len(c.samples)) / float64(c.rate)
	speed := func(took time.Duration) string {
		text := fmt.Sprintf("%.0f", seconds/took.Seconds())
		if b.peer != "" && took != peer {
			text += fmt.Sprintf(" (%.1f × %s)", peer.Seconds()/took.Seconds(), b.peerName)
		}
		return text
	}
	return b.withPeer(speed(peer), fmt.Sprint(c.rate, " Hz"), fmt.Sprintf("%.0f minutes", seconds/60), speed(searching), speed(tuned)), err
}
