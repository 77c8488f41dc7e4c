package navtex

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/sphere"
)

// A Station is a NAVTEX transmitter.
type Station struct {
	Letter    string
	Frequency float64 // Hz; 0 for any
	Name      string
	// Position is nil for one that the user has named, which is then taken wherever it is heard.
	Position *core.Position
}

// Stations are those that a receiver knows of. Each letter is used by several around the world.
type Stations []Station

const (
	// furthestHeard, in nautical miles, is the longest range that stations claim. Beyond it, an old list would name the wrong one too often.
	furthestHeard = 400
	// A station is taken only if any other of its letter is this many times as far away.
	clearMargin = 2
	// channelWidth, in Hz, allows for a frequency that is measured and not set.
	channelWidth = 2000
)

// Name returns that of a message's transmitter, as heard at a position that may be nil. It is empty if there is any doubt.
func (s Stations) Name(m core.Message, heardAt *core.Position) string {
	if m.Navtex == nil {
		return ""
	}
	candidates := slices.DeleteFunc(slices.Clone(s), func(station Station) bool {
		isOtherChannel := station.Frequency != 0 && m.Frequency != 0 && math.Abs(station.Frequency-m.Frequency) > channelWidth
		return station.Letter != m.Navtex.Station || isOtherChannel
	})
	if users := slices.DeleteFunc(slices.Clone(candidates), func(station Station) bool { return station.Position != nil }); len(users) > 0 {
		return usersName(users, m.Frequency)
	}
	text := strings.ToUpper(m.AsReceived().Text)
	inText := slices.DeleteFunc(slices.Clone(candidates), func(station Station) bool {
		name, _, _ := strings.Cut(strings.ToUpper(station.Name), " (")
		return !strings.Contains(text, name)
	})
	if name := onlyName(inText); name != "" || heardAt == nil || len(candidates) == 0 {
		return name
	}
	distance := func(station Station) float64 { return sphere.Distance(*heardAt, *station.Position) }
	nearest := distance(slices.MinFunc(candidates, func(a, b Station) int { return cmp.Compare(distance(a), distance(b)) }))
	if nearest > furthestHeard {
		return ""
	}
	return onlyName(slices.DeleteFunc(candidates, func(station Station) bool { return distance(station) > clearMargin*nearest }))
}

// usersName prefers one that was given for the channel.
func usersName(stations []Station, frequency float64) string {
	if i := slices.IndexFunc(stations, func(s Station) bool { return s.Frequency != 0 }); i >= 0 && frequency != 0 {
		return stations[i].Name
	}
	if i := slices.IndexFunc(stations, func(s Station) bool { return s.Frequency == 0 }); i >= 0 {
		return stations[i].Name
	}
	return onlyName(stations)
}

func onlyName(stations []Station) string {
	if len(stations) == 0 || slices.ContainsFunc(stations, func(s Station) bool { return s.Name != stations[0].Name }) {
		return ""
	}
	return stations[0].Name
}
