package chart

import (
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/sphere"
)

// These follow the schema of GPX 1.1, which fixes the order of elements.
type gpxFile struct {
	XMLName     xml.Name   `xml:"http://www.topografix.com/GPX/1/1 gpx"`
	Version     string     `xml:"version,attr"`
	Creator     string     `xml:"creator,attr"`
	Description string     `xml:"metadata>desc"`
	Waypoints   []gpxPoint `xml:"wpt"`
	Tracks      []gpxTrack `xml:"trk"`
}

type gpxPoint struct {
	Latitude    string `xml:"lat,attr"`
	Longitude   string `xml:"lon,attr"`
	Name        string `xml:"name,omitempty"`
	Description string `xml:"desc,omitempty"`
}

type gpxTrack struct {
	Name        string       `xml:"name"`
	Description string       `xml:"desc"`
	Segments    []gpxSegment `xml:"trkseg"`
}

type gpxSegment struct {
	Points []gpxPoint `xml:"trkpt"`
}

// WriteGPX writes messages that each have a Warning. Each shape is a waypoint with the text, and any outline is a track:
// a route could be activated, and would steer the boat along the danger. Warnings with no shape are in the file's description.
func WriteGPX(out io.Writer, warnings []core.Message) error {
	file := gpxFile{Version: "1.1", Creator: "Sitorgate", Description: notice}
	for _, m := range warnings {
		description := strings.Join(append(Cautions(m.Warning), m.AsReceived().Text), "\n")
		if len(m.Warning.Shapes) == 0 {
			file.Description += "\n\nNot drawn: " + Title(m) + "\n" + description
		}
		for _, shape := range m.Warning.Shapes {
			name := strings.TrimSpace(Title(m) + " " + shape.Label)
			if shape.Doubtful {
				name += " (doubtful)"
			}
			mark := gpxPointAt(shape.Positions[0])
			mark.Name, mark.Description = name, description
			file.Waypoints = append(file.Waypoints, mark)
			if shape.Kind != core.ShapePoint {
				file.Tracks = append(file.Tracks, gpxTrack{name, description, gpxSegments(shape)})
			}
		}
	}
	encoded, err := xml.MarshalIndent(file, "", " ")
	if err == nil {
		_, err = fmt.Fprintf(out, "%s%s\n", xml.Header, encoded)
	}
	return err
}

// gpxSegments does not cut at 180 degrees, since a plotter joins two points the shorter way.
func gpxSegments(shape core.Shape) (segments []gpxSegment) {
	paths := [][]core.Position{shape.Positions}
	if shape.Radius > 0 {
		paths = outlinesAround(shape.Positions, shape.Radius)
	}
	for _, path := range paths {
		var segment gpxSegment
		for _, p := range path {
			segment.Points = append(segment.Points, gpxPointAt(p))
		}
		if shape.Kind != core.ShapeLine {
			segment.Points = append(segment.Points, segment.Points[0])
		}
		segments = append(segments, segment)
	}
	return segments
}

// gpxPointAt writes no exponent, and no longitude of +180, since the schema has neither.
func gpxPointAt(p core.Position) gpxPoint {
	p.Longitude = sphere.Near(p.Longitude, 0)
	point := rounded(sphere.Point(p))
	if point[0] >= 180 {
		point[0] = -180
	}
	return gpxPoint{Latitude: strconv.FormatFloat(point.Lat(), 'f', -1, 64), Longitude: strconv.FormatFloat(point.Lon(), 'f', -1, 64)}
}
