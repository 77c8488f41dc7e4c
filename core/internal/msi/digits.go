package msi

import (
	"regexp"
	"strings"
)

// A layout is how many digits an angle was written with.
// A receiver drops a digit with no mark when it takes it for a shift or a return, and only the writer's habit then shows the loss.
type layout struct {
	isLongitude                bool
	degrees, minutes, decimals int
	wholeDegrees               float64
	hasLeadingZero             bool
	endsInPoint                bool // 54-28.N
}

var degreesAndMinutes = regexp.MustCompile(`^(\d+) ?[-°] ?(\d+)(?:([.,]) ?(\d*))?`)

// layoutsOf gives those of a position's angles that are in degrees and minutes, as most services write them.
func layoutsOf(m match) (layouts []layout) {
	for _, name := range []string{"lat", "lon"} {
		if parts := degreesAndMinutes.FindStringSubmatch(m.group(name)); parts != nil {
			layouts = append(layouts, layout{
				isLongitude:    name == "lon",
				degrees:        len(parts[1]),
				minutes:        len(parts[2]),
				decimals:       len(parts[4]),
				wholeDegrees:   number(parts[1]),
				hasLeadingZero: strings.HasPrefix(parts[1], "0"),
				endsInPoint:    parts[3] != "" && parts[4] == "",
			})
		}
	}
	return layouts
}

// lacksDigit compares an angle with those near it, among which it stands itself.
func (l layout) lacksDigit(near []layout) bool {
	var sameAxis, fullerDegrees, fullerMinutes, fullerDecimals int
	for _, other := range near {
		if other.isLongitude == l.isLongitude {
			sameAxis++
			// A writer who gives no leading zeros goes from 10 to 9, but hardly from 54 to 4.
			const farDegrees = 10
			if other.degrees > l.degrees && (other.hasLeadingZero || other.wholeDegrees >= l.wholeDegrees+farDegrees) {
				fullerDegrees++
			}
		}
		if other.minutes > l.minutes {
			fullerMinutes++
		}
		if other.decimals == l.decimals+1 && (l.decimals > 0 || l.endsInPoint) {
			fullerDecimals++
		}
	}
	isTheOnlyOne := func(fuller, all int) bool { return fuller > 0 && fuller == all-1 }
	return isTheOnlyOne(fullerDegrees, sameAxis) || isTheOnlyOne(fullerMinutes, len(near)) || isTheOnlyOne(fullerDecimals, len(near))
}

// doubtDroppedDigits marks a position that has a digit fewer than the positions before and after it.
func doubtDroppedDigits(places []place) {
	for i := range places {
		var near []layout
		for _, p := range places[max(0, i-1):min(len(places), i+2)] {
			near = append(near, p.layouts...)
		}
		for _, l := range places[i].layouts {
			places[i].doubtful = places[i].doubtful || l.lacksDigit(near)
		}
	}
}
