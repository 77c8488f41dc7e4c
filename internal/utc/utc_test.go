package utc

import (
	"testing"
	"time"
)

func TestRarerForms(t *testing.T) {
	for _, text := range []string{"2026-03-01T07:30+01", "Sunday, 01-Mar-26 06:30:00 GMT", "Sun Mar  1 06:30:00 2026", "010630 UTC MARCH 26"} {
		if moment, err := Parse(text); err != nil || !moment.Equal(time.Date(2026, 3, 1, 6, 30, 0, 0, time.UTC)) {
			t.Errorf("%q gave %v, %v", text, moment, err)
		}
	}
}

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
