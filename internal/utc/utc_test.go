package utc

import (
	"testing"
	"time"
)

func FuzzParse(f *testing.F) {
	f.Add("2026-03-01 06:30 UTC")
	f.Add("Sun, 1 Mar 2026 01:30:00 -0500")
	f.Add("010630Z MAR 26")
	f.Fuzz(func(t *testing.T, text string) {
		moment, err := Parse(text)
		if err != nil || moment.UTC().Year() < 1 || moment.UTC().Year() > 9999 {
			return
		}
		if again, err := Parse(moment.UTC().Format(time.RFC3339Nano)); err != nil || !again.Equal(moment) {
			t.Errorf("%q gave %v, and then %v, %v", text, moment, again, err)
		}
	})
}
