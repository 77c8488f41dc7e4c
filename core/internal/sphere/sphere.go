// Package sphere is the geometry of a navigator: nautical miles, true bearings and rhumb lines.
// It takes the earth for a sphere on which a minute of arc is a mile, which is right to 0.5 %.
package sphere

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"github.com/sitorgate/sitorgate/core"
)

// metresPerMile is a minute of arc on orb's sphere.
const metresPerMile = orb.EarthRadius * math.Pi / (180 * 60)

// Point returns a position as longitude and latitude.
func Point(p core.Position) orb.Point { return orb.Point{p.Longitude, p.Latitude} }

// Distance is along the great circle, in nautical miles.
func Distance(from, to core.Position) float64 {
	return geo.DistanceHaversine(Point(from), Point(to)) / metresPerMile
}

// Bearing is that of the great circle at its start, from 0 to 360 degrees.
func Bearing(from, to core.Position) float64 {
	return math.Mod(geo.Bearing(Point(from), Point(to))+360, 360)
}

// Travel returns where a great circle leads.
func Travel(from core.Position, bearing, miles float64) core.Position {
	to := geo.PointAtBearingAndDistance(Point(from), bearing, miles*metresPerMile)
	return core.Position{Latitude: to.Lat(), Longitude: to.Lon()}
}

// Near returns the longitude that is the same meridian as one, and within 180 degrees of another.
func Near(longitude, other float64) float64 {
	return longitude - 360*math.Round((longitude-other)/360)
}

// Unwrap lets longitudes run on past 180 degrees, so that no side jumps round the world.
func Unwrap(positions []core.Position) []core.Position {
	unwrapped := make([]core.Position, len(positions))
	for i, p := range positions {
		if i > 0 {
			p.Longitude = Near(p.Longitude, unwrapped[i-1].Longitude)
		}
		unwrapped[i] = p
	}
	return unwrapped
}

// Mercator projects a position so that rhumb lines are straight. Both axes are in degrees of longitude.
func Mercator(p core.Position) orb.Point {
	const highest = 89.999 // the poles are at infinity
	latitude := min(max(p.Latitude, -highest), highest)
	return orb.Point{p.Longitude, degrees(math.Asinh(math.Tan(radians(latitude))))}
}

// Along returns the position that is a fraction of the way along a rhumb line, as a Mercator chart shows it.
func Along(from, to core.Position, fraction float64) core.Position {
	to.Longitude = Near(to.Longitude, from.Longitude)
	a, b := Mercator(from), Mercator(to)
	y := a.Y() + fraction*(b.Y()-a.Y())
	return core.Position{Latitude: degrees(math.Atan(math.Sinh(radians(y)))), Longitude: a.X() + fraction*(b.X()-a.X())}
}

// Course is that of the rhumb line, in degrees.
func Course(from, to core.Position) float64 {
	to.Longitude = Near(to.Longitude, from.Longitude)
	a, b := Mercator(from), Mercator(to)
	return degrees(math.Atan2(b.X()-a.X(), b.Y()-a.Y()))
}

// Ring closes an area's corners, and unwraps them. One that goes round a pole is closed by way of that pole.
func Ring(corners []core.Position) []core.Position {
	ring := Unwrap(append(corners[:len(corners):len(corners)], corners[0]))
	first, last := ring[0], ring[len(ring)-1]
	if math.Abs(last.Longitude-first.Longitude) < 180 {
		return ring
	}
	pole := math.Copysign(90, first.Latitude)
	return append(ring, core.Position{Latitude: pole, Longitude: last.Longitude}, core.Position{Latitude: pole, Longitude: first.Longitude}, first)
}

// MercatorRing projects an area's Ring, so that its sides are straight.
func MercatorRing(corners []core.Position) (ring orb.Ring) {
	for _, p := range Ring(corners) {
		ring = append(ring, Mercator(p))
	}
	return ring
}

// CrossesItself reports whether two sides of an area cross.
func CrossesItself(corners []core.Position) bool {
	ring := MercatorRing(corners)
	for i := 1; i < len(ring); i++ {
		for j := i + 2; j < len(ring); j++ {
			if parts(ring[i-1], ring[i], ring[j-1], ring[j]) && parts(ring[j-1], ring[j], ring[i-1], ring[i]) {
				return true
			}
		}
	}
	return false
}

// parts reports whether p and q lie strictly on opposite sides of the line through a and b.
func parts(a, b, p, q orb.Point) bool {
	side := func(c orb.Point) float64 { return (b.X()-a.X())*(c.Y()-a.Y()) - (b.Y()-a.Y())*(c.X()-a.X()) }
	return side(p)*side(q) < 0
}

func radians(degrees float64) float64 { return degrees * math.Pi / 180 }
func degrees(radians float64) float64 { return radians * 180 / math.Pi }
