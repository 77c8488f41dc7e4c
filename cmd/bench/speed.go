package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// quickest returns the least of some tries, since other work on the computer only ever adds.
func quickest(try func() (time.Duration, error)) (time.Duration, error) {
	const tries = 5
	least := time.Hour
	for range tries {
		took, err := try()
		if err != nil {
			return 0, err
		}
		least = min(least, took)
	}
	return least, nil
}

func (b *bench) speedTable() (string, error) {
	const minute = 370 // characters
	rows := table{b.withPeer(b.peerName, "Sample rate", "Audio", "Searching", "With `--centre`")}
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
		decoding := func(flags ...string) func() (time.Duration, error) {
			return func() (time.Duration, error) {
				_, took, err := timed(b.decodeCommand(name, flags...))
				return took, err
			}
		}
		var errs [3]error
		searching, errs[0] = quickest(decoding())
		tuned, errs[1] = quickest(decoding("--centre", fmt.Sprint(peerCentre)))
		peer, errs[2] = quickest(func() (time.Duration, error) {
			_, took, err := b.runPeer(name, c.rate)
			return took, err
		})
		return errors.Join(errs[:]...)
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
