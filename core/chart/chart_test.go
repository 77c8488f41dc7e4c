package chart

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/sphere"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func at(latitude, longitude float64) core.Position {
	return core.Position{Latitude: latitude, Longitude: longitude}
}

func shape(kind core.ShapeKind, radius float64, positions ...core.Position) core.Shape {
	return core.Shape{Kind: kind, Radius: radius, Positions: positions}
}

var acrossTheDateLine = shape(core.ShapeArea, 0, at(1, 179), at(1, -179), at(-1, -179), at(-1, 179))

func TestRanges(t *testing.T) {
	for _, example := range []struct {
		own   core.Position
		shape core.Shape
		want  string
	}{
		{at(50, -5), shape(core.ShapePoint, 0, at(51, -5)), "60 0"},
		{at(60, 10), shape(core.ShapePoint, 0, at(60, 9.9)), "3 270"},
		{at(50, -5), shape(core.ShapeCircle, 10, at(49, -5)), "50 180"},
		{at(50, -5), shape(core.ShapeCircle, 61, at(49, -5)), "0 180"},
		// The side is a parallel. A great circle between its ends would pass 90 miles further north.
		{at(59, 0), shape(core.ShapeLine, 0, at(60, -20), at(60, 20)), "60 0"},
		{at(59, 0), shape(core.ShapeCorridor, 5, at(60, -20), at(60, 20)), "55 0"},
		{at(0, 178), acrossTheDateLine, "60 90"},
		{at(0, -179.5), acrossTheDateLine, "0 90"},
		{at(0, 0), shape(core.ShapeArea, 0, at(1, 1), at(1, 3), at(-1, 3), at(-1, 1)), "60 90"}, // its closing side
		{at(85, 0), shape(core.ShapeArea, 0, at(80, 0), at(80, 120), at(80, -120)), "0 180"},
	} {
		r := RangeFrom(example.own, []core.Shape{shape(core.ShapePoint, 0, at(-60, 90)), example.shape})
		testkit.Equal(t, fmt.Sprint(r.Distance, r.Bearing), example.want)
	}
	testkit.Equal(t, RangeFrom(at(0, 0), nil), nil)
}

func TestWhatCrosses180DegreesIsCutInTwo(t *testing.T) {
	line, err := Geometry(shape(core.ShapeLine, 0, at(0, 179), at(2, -179)))
	testkit.Must(t, err)
	testkit.Equal(t, string(line), `{"type":"MultiLineString","coordinates":[[[179,0],[180,1]],[[-180,1],[-179,2]]]}`)
	halves, _ := geometryOf(acrossTheDateLine).(orb.MultiPolygon)
	testkit.Equal(t, fmt.Sprint(len(halves), planar.Area(halves)), "2 4")
}

func TestAnOutlineHoldsWhatIsWithinItsRadius(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		number := func(least, most float64) float64 { return rapid.Float64Range(least, most).Draw(t, "number") }
		track := []core.Position{at(number(-70, 70), rapid.SampledFrom([]float64{0, 179.9, -180}).Draw(t, "longitude"))}
		for range rapid.IntRange(0, 4).Draw(t, "legs") {
			track = append(track, sphere.Travel(track[len(track)-1], number(0, 360), number(0.1, 30)))
		}
		corridor := shape(core.ShapeCorridor, number(0.05, 20), track...)
		polygons, isSeveral := geometryOf(corridor).(orb.MultiPolygon)
		if !isSeveral {
			polygons = orb.MultiPolygon{geometryOf(corridor).(orb.Polygon)}
		}
		for _, polygon := range polygons {
			if ring := polygon[0]; !ring.Closed() || ring.Orientation() != orb.CCW || !isInWorld(ring) {
				t.Fatalf("RFC 7946 does not allow %v", ring)
			}
		}
		place := sphere.Travel(rapid.SampledFrom(track).Draw(t, "near"), number(0, 360), number(0, 2*corridor.Radius))
		place.Longitude = sphere.Near(place.Longitude, 0)
		beyond := RangeFrom(place, []core.Shape{shape(core.ShapeLine, 0, track...)}).Distance - corridor.Radius
		if math.Abs(beyond) > 0.01+0.02*corridor.Radius && planar.MultiPolygonContains(polygons, sphere.Point(place)) != (beyond < 0) {
			t.Fatalf("%v is %v miles beyond the edge of %v", place, beyond, corridor)
		}
	})
}

func TestBothFormatsKeepEveryWarningAndItsText(t *testing.T) {
	const text = "<b>\"BUOY\" & ]]> \x07"
	doubtful := shape(core.ShapeCircle, 1, at(0.00001, 180))
	doubtful.Doubtful = true
	warnings := []core.Message{
		{Text: "NOWHERE", Warning: &core.Warning{Doubts: []core.Doubt{core.UnreadablePosition}}},
		{Text: text, Warning: &core.Warning{Series: "WZ", Number: 5, Year: 2026, Shapes: []core.Shape{shape(core.ShapePoint, 0, at(50, -5)), doubtful}}},
	}
	var out strings.Builder
	testkit.Must(t, WriteGeoJSON(&out, warnings, nil))
	testkit.Equal(t, json.Valid([]byte(out.String())), true)
	testkit.Contains(t, out.String(), `"geometry":null`, `"doubtful":true`, `{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[-5,50]}`)
	out.Reset()
	testkit.Must(t, WriteGPX(&out, warnings))
	var file gpxFile
	testkit.Must(t, xml.Unmarshal([]byte(out.String()), &file))
	testkit.Contains(t, file.Description, "Not for navigation", "cannot be read", "NOWHERE")
	testkit.Equal(t, file.Waypoints[1], gpxPoint{"0.00001", "-180", "WZ 5/26 (doubtful)", strings.Replace(text, "\x07", "\uFFFD", 1)})
	outline := file.Tracks[0].Segments[0].Points
	testkit.Equal(t, outline[0], outline[len(outline)-1])
}
