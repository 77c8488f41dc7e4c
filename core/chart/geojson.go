package chart

import (
	"encoding/json"
	"io"
	"time"

	"github.com/paulmach/orb"

	"github.com/sitorgate/sitorgate/core"
)

type featureCollection struct {
	Type     string    `json:"type"`
	Notice   string    `json:"notice"`
	Position *core.Fix `json:"position,omitempty"`
	Features []feature `json:"features"`
}

type feature struct {
	Type       string     `json:"type"`
	ID         int64      `json:"id,omitempty"`
	Geometry   *geometry  `json:"geometry"`
	Properties properties `json:"properties"`
}

// A geometry is written here because orb's own package for GeoJSON would bring in a database driver.
type geometry struct {
	Type        string       `json:"type"`
	Coordinates orb.Geometry `json:"coordinates,omitempty"`
	Geometries  []geometry   `json:"geometries,omitempty"`
}

func typed(coordinates orb.Geometry) geometry {
	return geometry{Type: coordinates.GeoJSONType(), Coordinates: coordinates}
}

type properties struct {
	Title     string       `json:"title"`
	Text      string       `json:"text"`
	Received  time.Time    `json:"received"`
	LastHeard time.Time    `json:"last_heard,omitzero"`
	Navtex    *core.Navtex `json:"navtex,omitempty"`
	Errors    int          `json:"errors"`
	// DoubtfulCharacters are as a message's Doubtful.
	DoubtfulCharacters []int `json:"doubtful_characters,omitempty"`
	*core.Warning
	Doubtful bool     `json:"doubtful"` // it has any doubt
	Cautions []string `json:"cautions,omitempty"`
}

// WriteGeoJSON writes messages that each have a Warning as a FeatureCollection. Our own position may be nil.
func WriteGeoJSON(out io.Writer, warnings []core.Message, own *core.Fix) error {
	collection := featureCollection{Type: "FeatureCollection", Notice: notice, Position: own, Features: []feature{}}
	for _, m := range warnings {
		collection.Features = append(collection.Features, feature{
			Type: "Feature", ID: m.ID, Geometry: geometryOfAll(m.Warning.Shapes),
			Properties: properties{
				Title: Title(m), Text: m.AsReceived().Text, Received: m.Received.UTC(), LastHeard: m.LastHeard.UTC(), Navtex: m.Navtex,
				Errors: m.Errors, DoubtfulCharacters: m.Doubtful,
				Warning: m.Warning, Doubtful: len(m.Warning.Doubts) > 0, Cautions: Cautions(m.Warning),
			},
		})
	}
	return json.NewEncoder(out).Encode(collection)
}

// Geometry returns one shape in GeoJSON. A circle or a corridor is a polygon, and what crosses 180 degrees is cut in two.
func Geometry(shape core.Shape) (json.RawMessage, error) {
	return json.Marshal(typed(geometryOf(shape)))
}

func geometryOfAll(shapes []core.Shape) *geometry {
	var all []geometry
	for _, shape := range shapes {
		all = append(all, typed(geometryOf(shape)))
	}
	switch len(all) {
	case 0:
		return nil
	case 1:
		return &all[0]
	default:
		return &geometry{Type: "GeometryCollection", Geometries: all}
	}
}
