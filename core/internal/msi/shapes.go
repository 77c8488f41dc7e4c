package msi

import (
	"math"
	"regexp"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/sphere"
)

const (
	// mostPlaces bounds the work on one text. The longest real lists have about 100.
	mostPlaces = 1000
	// In characters: damage this near to a list may hide the words that say what it is, or one more of its corners.
	nearBefore, nearAfter = 24, 16
)

func (t *text) shapes(places []place) (shapes []core.Shape) {
	if len(places) > mostPlaces {
		places[mostPlaces].unreadable = true
		places = places[:mostPlaces]
	}
	if len(places) == 0 {
		return nil
	}
	for _, f := range t.figures(t.lists(places)) {
		for _, shape := range t.shapesOf(f) {
			// A text in two languages has each shape twice.
			i := slices.IndexFunc(shapes, func(known core.Shape) bool { return sameShape(known, shape) })
			if i < 0 {
				shapes = append(shapes, shape)
			} else {
				shapes[i].Doubtful = shapes[i].Doubtful && shape.Doubtful
			}
		}
	}
	return shapes
}

func sameShape(a, b core.Shape) bool {
	return a.Kind == b.Kind && a.Radius == b.Radius && slices.Equal(a.Positions, b.Positions)
}

func (t *text) shapesOf(f figure) (shapes []core.Shape) {
	var points []place
	for _, p := range f.places {
		switch {
		case p.unreadable:
		case len(p.positions) > 1:
			shapes = append(shapes, core.Shape{Kind: core.ShapeArea, Positions: p.positions, Label: f.label, Doubtful: p.doubtful})
		default:
			points = append(points, p)
		}
	}
	if len(points) == 0 {
		return shapes
	}
	whole := core.Shape{Kind: f.kind, Label: f.label}
	for _, p := range points {
		whole.Positions = append(whole.Positions, p.positions[0])
	}
	last := len(points) - 1
	if last >= fewestCorners && whole.Positions[0] == whole.Positions[last] && f.kind != core.ShapeLine {
		whole.Kind, whole.Positions = core.ShapeArea, whole.Positions[:last]
	}
	isBay := whole.Kind == core.ShapeArea && t.followsCoast(f)
	switch {
	case whole.Kind != core.ShapeArea || distinct(whole.Positions) >= fewestCorners:
	case isBay:
		whole.Kind = core.ShapeLine // the line across its mouth
	default:
		whole.Kind = core.ShapePoint
	}
	if last == 0 || whole.Kind != core.ShapeArea && whole.Kind != core.ShapeLine {
		return append(shapes, t.separately(f, points)...)
	}
	whole.Doubtful = isBay || t.isOutlineInDoubt(f) || whole.Kind == core.ShapeArea && isMisshapen(whole.Positions)
	if whole.Kind == core.ShapeArea && f.radius.miles > 0 {
		shapes = append(shapes, whole)
		whole.Kind, whole.Positions = core.ShapeLine, append(slices.Clone(whole.Positions), whole.Positions[0])
	}
	return append(shapes, withRadius(whole, f.radius))
}

// isMisshapen is true of an area that crosses itself, or has one corner far from all the rest. A wrong figure does either.
func isMisshapen(corners []core.Position) bool {
	const farMiles, timesFurther = 60, 20
	// Of two corners, one at least is among the rest.
	for _, from := range corners[:2] {
		var distances []float64
		for _, corner := range corners {
			distances = append(distances, sphere.Distance(from, corner))
		}
		slices.Sort(distances)
		if last := len(distances) - 1; last >= fewestCorners && distances[last] > max(farMiles, timesFurther*distances[last-1]) {
			return true
		}
	}
	return sphere.CrossesItself(corners)
}

func distinct(positions []core.Position) int {
	seen := map[core.Position]bool{}
	for _, p := range positions {
		seen[p] = true
	}
	return len(seen)
}

var coastForm = regexp.MustCompile(coastWords)

// followsCoast is true of an area that has the coast for a side. That side is drawn straight, and may leave water out.
func (t *text) followsCoast(f figure) bool {
	const wordsAway = len(" AND BY THE COASTAL LINE ")
	start, end := f.places[0].start-wordsAway, f.places[len(f.places)-1].end+wordsAway
	return coastForm.MatchString(t.flat[max(0, start):min(end, len(t.flat))])
}

// isOutlineInDoubt is true if any corner is, or if one may be missing.
func (t *text) isOutlineInDoubt(f figure) bool {
	extent := span{f.places[0].start - nearAfter, f.places[len(f.places)-1].end + nearAfter}
	return f.partial || f.guessed || t.inDoubt(extent) || slices.ContainsFunc(f.places, func(p place) bool { return p.doubtful || p.unreadable })
}

// separately draws each position by itself. They are in doubt if they may be what is left of an outline.
func (t *text) separately(f figure, points []place) (shapes []core.Shape) {
	isRemnant := f.boundary && f.radius.miles == 0 || f.kind != core.ShapePoint && f.kind != "" && len(points) < len(f.places)
	start := f.places[0].start
	isUnclear := isRemnant || f.partial || f.guessed || t.inDoubt(span{start - nearBefore, start})
	for _, p := range points {
		point := core.Shape{Kind: core.ShapePoint, Positions: p.positions, Label: f.label, Doubtful: p.doubtful || isUnclear}
		shapes = append(shapes, withRadius(point, f.radius))
	}
	return shapes
}

func withRadius(shape core.Shape, r radius) core.Shape {
	shape.Doubtful = shape.Doubtful || r.doubtful
	if r.miles == 0 {
		return shape
	}
	const perMile = 1e4 // so 100 metres is 0.054
	shape.Radius = max(1, math.Round(r.miles*perMile)) / perMile
	if shape.Kind == core.ShapePoint {
		shape.Kind = core.ShapeCircle
	} else {
		shape.Kind = core.ShapeCorridor
	}
	return shape
}
