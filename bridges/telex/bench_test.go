package telex

import (
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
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

// BenchmarkCircular times a telegram to a list of ships, less a tenth of them, until it is in each mailbox.
func BenchmarkCircular(b *testing.B) {
	for _, ships := range []int{500, 5000} {
		b.Run(fmt.Sprint(ships, "-ships"), func(b *testing.B) {
			c := newCentre(b, "LON", "HUL LHA HLA")
			var callsigns []string
			for i := range ships {
				callsigns = append(callsigns, fmt.Sprintf("U%c%c%c", 'A'+i/26/26, 'A'+i/26%26, 'A'+i%26))
				c.host.Ships = append(c.host.Ships, core.Ship{Callsign: callsigns[i]})
			}
			c.config.Groups = []Group{{Index: "ALLSHIPS", To: callsigns}, {Index: "INPORT", To: callsigns[:ships/10]}}
			sender, handled := c.start().connect("HUL"), make(chan int64, 1)
			go func() { _, _ = io.Copy(io.Discard, sender.printed) }()
			c.station.Watch(func(activity station.Activity) {
				if activity.Message != nil {
					handled <- activity.Message.ID
				}
			})
			var last int64
			for b.Loop() {
				sender.sends("ZCZC 001|ALLSHIPS-INPORT|GALE WARNING|NNNN")
				last = <-handled
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*ships), "µs/ship")
			copies, err := c.station.Store().DeliveriesOf(last)
			testkit.Must(b, err)
			testkit.Equal(b, len(copies), ships-ships/10)
		})
	}
}
