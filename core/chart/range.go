// Package chart measures warnings and draws them, as GeoJSON or GPX.
package chart

import (
	"math"
	"slices"

	"github.com/paulmach/orb/planar"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/sphere"
)

// RangeFrom returns where the nearest part of some shapes lies, to a hundredth of a mile and a degree. It is nil if there are none.
func RangeFrom(own core.Position, shapes []core.Shape) *core.Range {
	var nearest *core.Range
	for _, shape := range shapes {
		place := nearestOf(own, shape)
		distance := max(0, sphere.Distance(own, place)-shape.Radius)
		if shape.Kind == core.ShapeArea && contains(shape.Positions, own) {
			distance = 0
		}
		if nearest == nil || distance < nearest.Distance {
			nearest = &core.Range{Distance: distance, Bearing: sphere.Bearing(own, place)}
		}
	}
	if nearest != nil {
		nearest.Distance = math.Round(nearest.Distance*100) / 100
		nearest.Bearing = math.Mod(math.Round(nearest.Bearing), 360)
	}
	return nearest
}

func nearestOf(own core.Position, shape core.Shape) core.Position {
	path := shape.Positions
	if shape.Kind == core.ShapeArea {
		path = append(slices.Clone(path), path[0])
	}
	nearest := path[0]
	for i := 1; i < len(path); i++ {
		if place := nearestOnSide(own, path[i-1], path[i]); sphere.Distance(own, place) < sphere.Distance(own, nearest) {
			nearest = place
		}
	}
	return nearest
}

// nearestOnSide tries evenly spaced places, and then again between the neighbours of the best.
func nearestOnSide(own, from, to core.Position) core.Position {
	const steps, rounds = 8, 10 // to a millionth of the side
	low, high, best := 0.0, 1.0, 0.0
	for range rounds {
		step, least := (high-low)/steps, math.Inf(1)
		for i := range steps + 1 {
			fraction := low + float64(i)*step
			if distance := sphere.Distance(own, sphere.Along(from, to, fraction)); distance < least {
				best, least = fraction, distance
			}
		}
		low, high = max(0, best-step), min(1, best+step)
	}
	return sphere.Along(from, to, best)
}

func contains(corners []core.Position, own core.Position) bool {
	ring := sphere.MercatorRing(corners)
	own.Longitude = sphere.Near(own.Longitude, ring.Bound().Center().X())
	return planar.RingContains(ring, sphere.Mercator(own))
}
