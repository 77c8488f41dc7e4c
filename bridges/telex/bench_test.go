package telex

import (
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// newPath returns a centre, and a function that times telegrams from one of its TCP lines to the other.
func newPath(b *testing.B) (*centre, func(count int) time.Duration) {
	c := newCentre(b, "LON", "HUL LHA HLA", "DOV LDA DLA").start()
	sender, receiver, text := c.connect("HUL"), c.connect("DOV"), testkit.Traffic(1, 300)
	go func() { _, _ = io.Copy(io.Discard, sender.printed) }()
	return c, func(count int) time.Duration {
		// No more than these are in the switch at once, as with senders who await their answers.
		window, started := make(chan struct{}, 500), time.Now()
		go func() {
			for i := range count {
				window <- struct{}{}
				sender.sends(fmt.Sprintf("ZCZC %03d|FF DOVOPS|%s|NNNN", i%999+1, text))
			}
		}()
		for range count {
			receiver.next()
			<-window
		}
		return time.Since(started)
	}
}

// BenchmarkSwitch has each telegram stored, acknowledged, routed, numbered and printed. A new
// store and a full one take turns, so that a change in the machine's load falls on both.
func BenchmarkSwitch(b *testing.B) {
	const archive, round, turns = 100_000, 3000, 6
	_, withArchive := newPath(b)
	withArchive(archive)
	var empty, full time.Duration
	for b.Loop() {
		for range turns {
			fresh, withNone := newPath(b)
			empty += withNone(round)
			fresh.stop()
			full += withArchive(round)
		}
	}
	b.ReportMetric(float64(b.N*turns*round)/empty.Seconds(), "empty-telegrams/s")
	b.ReportMetric(float64(b.N*turns*round)/full.Seconds(), "full-telegrams/s")
}
