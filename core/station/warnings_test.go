package station

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestARouteTakesWhatIsNearAndLaterWhatHasComeNear(t *testing.T) {
	f := newFixture(t)
	f.Extensions, f.Routes = nil, []Route{{Within: 30, To: []core.Address{"test:near"}}}
	f.Warnings.Position = &core.Position{Latitude: 50, Longitude: -5}
	frame := func(id, text string) string { return "ZCZC " + id + "\n" + text + "\nNNNN\n" }
	heard := frame("EA01", "BUOY 50-20N 005-00W") + frame("EA02", "BUOY 51-00N 005-00W") + frame("ED03", "YACHT OVERDUE 58-00N 005-00W") +
		frame("EB04", "GALE 58-00N 005-00W") + frame("EA05", "GPS UNRELIABLE") + frame("EA06", "WRECKS 58-00N 005-00W, 50-7N0 005-00W, 50-61N 005-00W") +
		frame("EE07", "WEST 4") + frame("EA08", "WZ 8\nBUOY 51-01N 005-00W") + frame("EA09", "WRECK 58-00N 005-00W. CANCEL WZ 8")
	testkit.Equal(t, f.hear(t.Context(), heard), "EA01 ED03 EB04 EA05 EA06")

	f.Warnings.Position, f.Radios = &core.Position{Latitude: 50.75, Longitude: -5}, nil
	f.start()
	testkit.Eventually(t, "the second buoy", func() bool {
		m, _ := f.records().Message(2)
		return m.Warning.Distance == 15
	})
	var routed []int64
	for id := range int64(9) {
		deliveries, err := f.records().DeliveriesOf(id + 1)
		testkit.Must(t, err)
		for range deliveries {
			routed = append(routed, id+1)
		}
	}
	testkit.Equal(t, fmt.Sprint(routed), "[1 2 3 4 5 6]")
}

func TestARouteThatIsWidenedCatchesUpOnce(t *testing.T) {
	f := newFixture(t)
	f.Extensions, f.Routes = nil, []Route{{Within: 10, To: []core.Address{"test:near"}}}
	f.Warnings.Position = &core.Position{Latitude: 50, Longitude: -5}
	testkit.Equal(t, f.hear(t.Context(), "ZCZC EA01\nBUOY 50-05N 005-00W\nNNNN\nZCZC EA02\nBUOY 50-20N 005-00W\nNNNN\nZCZC EA03\nBUOY 55-00N 005-00W\nNNNN\n"), "EA01")
	f.Routes[0].Within = 30
	testkit.Equal(t, f.hear(t.Context(), "ZCZC EE04\nWEST 4\nNNNN\n"), "EA02")
	testkit.Equal(t, f.hear(t.Context(), "ZCZC EE05\nWEST 5\nNNNN\n"), "")

	// A route that is added while the position is not known leaves the first its turn.
	f.Routes, f.Warnings.Position = append(f.Routes, Route{Within: 400, To: []core.Address{"test:far"}}), nil
	testkit.Equal(t, f.hear(t.Context(), "ZCZC EE06\nWEST 6\nNNNN\n"), "")
	f.Routes, f.Warnings.Position = f.Routes[:1], &core.Position{Latitude: 55, Longitude: -5}
	testkit.Equal(t, f.hear(t.Context(), "ZCZC EE07\nWEST 7\nNNNN\n"), "EA03")
}

func TestARepeatKeepsAWarningInForce(t *testing.T) {
	f := newFixture(t)
	f.Warnings.HeardWithin = 12 * time.Hour
	inForce := func() int {
		warnings, _, err := StoredWarnings(f.records(), f.Warnings)
		testkit.Must(t, err)
		return len(warnings)
	}
	f.hear(t.Context(), warning)
	m := f.messages(store.Query{})[0]
	m.Received, m.Warning = time.Now().Add(-13*time.Hour), nil // as an earlier release stored it
	testkit.Must(t, f.records().SaveMessage(&m, true))
	testkit.Equal(t, inForce(), 0)
	testkit.Equal(t, f.hear(t.Context(), warning), "")
	testkit.Equal(t, inForce(), 1)

	// The repeat came while the clock was a day behind.
	m = f.messages(store.Query{})[0]
	m.LastHeard = m.LastHeard.Add(-24 * time.Hour)
	m.Received = m.LastHeard.Add(-time.Hour)
	testkit.Must(t, f.records().SaveMessage(&m, true))
	testkit.Must(t, f.records().Write(func(tx *store.Tx) error {
		return tx.FollowClock(m.LastHeard.Add(-time.Minute), m.LastHeard, time.Now())
	}))
	testkit.Equal(t, inForce(), 1)
}

func TestAReportedPositionIsKnownToACommandBesideTheStation(t *testing.T) {
	f := newFixture(t)
	s := f.start()
	testkit.Equal(t, s.Position(), nil)
	testkit.Contains(t, fmt.Sprint(s.SetPosition("gps", core.Position{Latitude: math.NaN()})), "no place")
	testkit.Must(t, s.SetPosition("gps", core.Position{Latitude: 50, Longitude: -5}))
	_, own, err := StoredWarnings(f.records(), WarningConfig{})
	testkit.Must(t, err)
	testkit.Equal(t, fmt.Sprint(own.Source, own.Position), "gps{50 -5}")

	testkit.Must(t, f.records().SetValue("/station", "position", []byte(`{"latitude":50,"time":"`+time.Now().Add(-11*time.Minute).Format(time.RFC3339)+`"}`)))
	_, own, _ = StoredWarnings(f.records(), WarningConfig{})
	testkit.Equal(t, own, nil)
}
