package chart

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/planar"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/sphere"
)

// arcStep is the degrees between the points of an arc. Its chords then fall short by 0.1 % of the radius.
const arcStep = 5.0

// geometryOf cuts what crosses 180 degrees in two (RFC 7946, 3.1.9).
func geometryOf(shape core.Shape) orb.Geometry {
	switch shape.Kind {
	case core.ShapePoint:
		return rounded(sphere.Point(shape.Positions[0]))
	case core.ShapeLine:
		return lineOf(shape.Positions)
	case core.ShapeArea:
		return polygonOf(shape.Positions)
	default:
		return polygonOf(outlinesAround(shape.Positions, shape.Radius)...)
	}
}

// outlinesAround returns one outline or, where a track bends too tightly for that, one for each leg.
func outlinesAround(track []core.Position, radius float64) (outlines [][]core.Position) {
	track = slices.Compact(slices.Clone(track))
	if len(track) == 1 {
		return [][]core.Position{arc(track[0], radius, 0, 360-arcStep)}
	}
	back := slices.Clone(track)
	slices.Reverse(back)
	whole := append(portSide(track, radius), portSide(back, radius)...)
	if len(track) == 2 || !hasTightBend(track, radius) && !sphere.CrossesItself(whole) {
		return [][]core.Position{whole}
	}
	for i := 1; i < len(track); i++ {
		outlines = append(outlines, outlinesAround(track[i-1:i+1], radius)...)
	}
	return outlines
}

// turnAt is positive to starboard, in degrees.
func turnAt(track []core.Position, i int) float64 {
	return sphere.Near(sphere.Course(track[i], track[i+1])-sphere.Course(track[i-1], track[i]), 0)
}

// hasTightBend reports whether the inner edges at some bend meet beyond the middle of a leg.
func hasTightBend(track []core.Position, radius float64) bool {
	for i := 1; i < len(track)-1; i++ {
		shorterLeg := min(sphere.Distance(track[i-1], track[i]), sphere.Distance(track[i], track[i+1]))
		if radius*math.Tan(math.Abs(turnAt(track, i))/2*math.Pi/180) > shorterLeg/2 {
			return true
		}
	}
	return false
}

// portSide runs along a track's left edge, and round its far end.
func portSide(track []core.Position, radius float64) (edge []core.Position) {
	for i := 1; i < len(track); i++ {
		abeam := sphere.Course(track[i-1], track[i]) - 90
		turn := 180.0
		if i < len(track)-1 {
			turn = turnAt(track, i)
		}
		if turn >= 0 {
			edge = append(edge, arc(track[i], radius, abeam, turn)...)
		} else {
			edge = append(edge, sphere.Travel(track[i], abeam+turn/2, radius/math.Cos(turn/2*math.Pi/180)))
		}
	}
	return edge
}

// arc runs clockwise from a bearing, and has both its ends.
func arc(centre core.Position, radius, from, sweep float64) (points []core.Position) {
	steps := max(1, math.Ceil(sweep/arcStep))
	for i := range int(steps) + 1 {
		points = append(points, sphere.Travel(centre, from+sweep*float64(i)/steps, radius))
	}
	return points
}

var world = orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}

// shifts bring each part of an unwrapped path into the world.
var shifts = []float64{0, -360, 360}

func shifted(path []core.Position, by float64) (points []orb.Point) {
	for _, p := range path {
		p.Longitude += by
		points = append(points, rounded(sphere.Point(p)))
	}
	return points
}

// rounded keeps six decimals, which is 0.1 m (RFC 7946, 11.2).
func rounded(p orb.Point) orb.Point {
	const perDegree = 1e6
	return orb.Point{math.Round(p[0]*perDegree) / perDegree, math.Round(p[1]*perDegree) / perDegree}
}

// isInWorld is true of a path that needs no cutting.
func isInWorld(path []orb.Point) bool {
	return !slices.ContainsFunc(path, func(p orb.Point) bool { return !world.Contains(p) })
}

func lineOf(track []core.Position) orb.Geometry {
	var parts orb.MultiLineString
	for _, shift := range shifts {
		line := orb.LineString(shifted(sphere.Unwrap(track), shift))
		if isInWorld(line) {
			return line
		}
		parts = append(parts, clip.LineString(world, line)...)
	}
	return parts
}

func polygonOf(outlines ...[]core.Position) orb.Geometry {
	var parts orb.MultiPolygon
	for _, corners := range outlines {
		for _, ring := range ringsInWorld(corners) {
			// RFC 7946, 3.1.6
			if ring.Orientation() == orb.CW {
				ring.Reverse()
			}
			parts = append(parts, orb.Polygon{ring})
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return parts
}

func ringsInWorld(corners []core.Position) (rings []orb.Ring) {
	for _, shift := range shifts {
		ring := orb.Ring(shifted(sphere.Ring(corners), shift))
		if isInWorld(ring) {
			return []orb.Ring{ring}
		}
		if ring = clip.Ring(world, ring); len(ring) > 0 && planar.Area(ring) != 0 {
			rings = append(rings, ring)
		}
	}
	return rings
}
