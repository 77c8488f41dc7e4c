package listen

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/slots"
)

const hoursAndMinutes = "15:04"

// TellSchedule says when the next slot starts, and those of the stations that have been heard. It then names each slot as it begins.
func (t *Terminal) TellSchedule(ctx context.Context, heard []core.StationDay) {
	for _, line := range schedule(time.Now(), heard) {
		t.Say("", line)
	}
	// It looks at the clock, and sets no timer, since a small computer's clock may yet be set.
	for last := slots.At(time.Now()); pause.For(ctx, time.Second); {
		if slot := slots.At(time.Now()); slot != last {
			t.Say("", "the ten-minute time slot of NAVTEX station "+slot.Station+" starts now")
			last = slot
		}
	}
}

func schedule(now time.Time, heard []core.StationDay) []string {
	next := slots.Next(now)
	lines := []string{fmt.Sprintf("the next slot starts at %s UTC, in %.0f min, and belongs to NAVTEX station %s; each station sends once in 4 hours, so a long silence is usual",
		next.Starts.Format(hoursAndMinutes), math.Ceil(next.Starts.Sub(now).Minutes()), next.Station)}
	var known []slots.Slot
	for _, day := range heard {
		if slot := (slots.Slot{Station: day.Station, Starts: slots.NextOf(day.Station, now)}); !slot.Starts.IsZero() && !slices.Contains(known, slot) {
			known = append(known, slot)
		}
	}
	slices.SortFunc(known, func(a, b slots.Slot) int { return a.Starts.Compare(b.Starts) })
	var times []string
	for _, slot := range known {
		times = append(times, slot.Station+" at "+slot.Starts.Format(hoursAndMinutes))
	}
	if len(times) > 0 {
		lines = append(lines, "the stations that you have heard lately are next due to send as follows: "+strings.Join(times, ", ")+" UTC")
	}
	return lines
}
