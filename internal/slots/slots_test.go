package slots

import (
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestTheSchedule(t *testing.T) {
	at := func(clock string) time.Time {
		moment, err := time.Parse(time.RFC3339, "2026-03-17T"+clock)
		testkit.Must(t, err)
		return moment
	}
	for clock, station := range map[string]string{"00:00:00Z": "A", "00:40:00Z": "E", "03:59:59Z": "X", "20:09:59Z": "A", "06:15:00+05:30": "E"} {
		testkit.Equal(t, At(at(clock)).Station, station)
	}
	testkit.Equal(t, Next(at("03:50:00Z")), Slot{"A", at("04:00:00Z")})
	testkit.Equal(t, NextOf("E", at("00:40:00Z")), at("04:40:00Z"))
	testkit.Equal(t, NextOf("E", at("23:00:00Z")).Format(time.DateTime), "2026-03-18 00:40:00")
	testkit.Equal(t, NextOf("*", at("00:00:00Z")).IsZero(), true)
}
