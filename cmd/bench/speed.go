package main

import (
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func (b *bench) speedTable() (string, error) {
	const tries = 3
	rows := table{b.withPeer(b.peerName, "Sample rate", "Searching", "With `--centre`")}
	for _, rate := range []int{usualRate, 48000} {
		c, err := b.transmit(testkit.Traffic(b.seed, 2*textLength), path{rate: rate, centre: peerCentre}, b.seed)
		if err != nil {
			return "", err
		}
		searching, tuned, peer := time.Hour, time.Hour, time.Hour
		err = b.withSaved(c, func(name string) (err error) {
			var took [3]time.Duration
			for try := 0; try < tries && err == nil; try++ {
				if _, took[0], err = timed(b.decodeCommand(name)); err == nil {
					_, took[1], err = timed(b.decodeCommand(name, "--centre", fmt.Sprint(peerCentre)))
				}
				if err == nil {
					_, took[2], err = b.runPeer(name, rate)
				}
				searching, tuned, peer = min(searching, took[0]), min(tuned, took[1]), min(peer, took[2])
			}
			return err
		})
		if err != nil {
			return "", err
		}
		speed := func(took time.Duration) string {
			text := fmt.Sprintf("%.0f", float64(len(c.samples)/rate)/took.Seconds())
			if b.peer != "" && took != peer {
				text += fmt.Sprintf(" (%.1f × %s)", peer.Seconds()/took.Seconds(), b.peerName)
			}
			return text
		}
		rows = append(rows, b.withPeer(speed(peer), fmt.Sprint(rate, " Hz"), speed(searching), speed(tuned)))
	}
	return rows.String(), nil
}
