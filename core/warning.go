package core

import "time"

// A Position is a place on WGS 84, in degrees. North and east are positive.
type Position struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

// A Fix is the station's own position.
type Fix struct {
	Position
	Source string `json:"source"` // "config", or the name of what reports it
	// Time is when it was reported, by the station's clock. It is zero for a position that never changes.
	Time time.Time `json:"time,omitzero"`
}

// ShapeKind says how a Shape's positions are to be drawn.
type ShapeKind string

// The kinds of shape.
const (
	ShapePoint    ShapeKind = "point"
	ShapeLine     ShapeKind = "line"
	ShapeArea     ShapeKind = "area"     // its last position joins its first
	ShapeCircle   ShapeKind = "circle"   // all within Radius of one position
	ShapeCorridor ShapeKind = "corridor" // all within Radius of a line
)

// A Shape is one place that a warning names. Its sides are rhumb lines, and go the shorter way round the world.
type Shape struct {
	Kind      ShapeKind  `json:"kind"`
	Positions []Position `json:"positions"`
	Radius    float64    `json:"radius,omitempty"` // nautical miles
	Label     string     `json:"label,omitempty"`  // the letter of its item
	// Doubtful is set if it may be in the wrong place, or have the wrong outline or size.
	Doubtful bool `json:"doubtful,omitempty"`
}

// A Doubt is a reason not to rely on what was read from a warning.
type Doubt string

// The doubts.
const (
	UnreadablePosition   Doubt = "unreadable-position"   // a position is not drawn, since it has lost a digit or cannot exist
	DoubtfulPosition     Doubt = "doubtful-position"     // a shape is Doubtful
	DoubtfulExpiry       Doubt = "doubtful-expiry"       // it gives a time for its own end, which is not acted on
	DoubtfulCancellation Doubt = "doubtful-cancellation" // it cancels something, which is not acted on
	TextMissing          Doubt = "text-missing"          // a part of it was not received, and may have named more places
)

// A Reference names a warning: by its number in a series, or by its NAVTEX ID.
type Reference struct {
	Series string `json:"series,omitempty"` // "NAVAREA I", "GERMAN NAV WARN"
	Number int    `json:"number,omitempty"`
	Year   int    `json:"year,omitempty"` // of four digits, if the text gives it
	Navtex string `json:"navtex,omitempty"`
}

// A Range says where the nearest part of a warning lies from the station.
type Range struct {
	Distance float64 `json:"distance"` // nautical miles; 0 inside it
	Bearing  float64 `json:"bearing"`  // degrees true
}

// A Warning is what was understood of a maritime safety text. The text itself is the authority.
type Warning struct {
	Series string `json:"series,omitempty"`
	Number int    `json:"number,omitempty"`
	Year   int    `json:"year,omitempty"`

	Shapes  []Shape     `json:"shapes,omitempty"`
	Expires time.Time   `json:"expires,omitzero"`
	Cancels []Reference `json:"cancels,omitempty"`
	Doubts  []Doubt     `json:"doubts,omitempty"`
	// Vital marks search and rescue, and gale warnings. No limit of distance leaves them out.
	Vital bool `json:"vital,omitempty"`
	// Range is nil if the warning has no shape, or the station does not know its own position.
	*Range
}

// MayBeWithin reports whether a limit of distance, in nautical miles, should let the warning through.
// Only one that is surely further away is left out.
func (w *Warning) MayBeWithin(miles float64) bool {
	if w.Vital || w.Range == nil || w.Distance <= miles {
		return true
	}
	for _, doubt := range w.Doubts {
		if doubt == UnreadablePosition || doubt == DoubtfulPosition || doubt == TextMissing {
			return true
		}
	}
	return false
}
