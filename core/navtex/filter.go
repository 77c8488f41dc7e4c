package navtex

import (
	"strings"

	"github.com/sitorgate/sitorgate/core"
)

// A Filter chooses messages by their header. The zero value passes all.
type Filter struct {
	Stations string // letters to receive; empty for all
	Subjects string
}

// The IMO NAVTEX Manual lets no receiver reject these subjects, or serial 00 from anyone.
const (
	compulsorySubjects = "ABDL"
	alwaysShownSerial  = "00"
)

// Passes reports whether a message is wanted. A damaged header always is: it might have been.
func (f Filter) Passes(header core.Navtex) bool {
	if header.Serial == alwaysShownSerial || !wellFormedID.MatchString(header.ID) {
		return true
	}
	return (f.Stations == "" || strings.Contains(f.Stations, header.Station)) &&
		(f.Subjects == "" || strings.Contains(f.Subjects+compulsorySubjects, header.Subject))
}
