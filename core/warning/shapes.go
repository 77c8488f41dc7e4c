package warning

import (
	"math"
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
	lists := t.lists(places)
	if len(lists) == 0 {
		return nil
	}
	// A radius after the last list is that of all the others too.
	lastItems := lists[len(lists)-1].items
	common := t.radiusAfter(lastItems[len(lastItems)-1].tail)
	for _, l := range lists {
		for _, f := range t.figures(l) {
			if !f.radius.given && f.kind != core.ShapeArea {
				f.radius = common
			}
			shapes = append(shapes, t.shapesOf(f)...)
		}
	}
	return shapes
}

// A figure is some places, and what they are said to be.
type figure struct {
	wording
	label  string
	places []place
}

// figures gives one for each item, unless the labels only count the corners of one.
func (t *text) figures(l list) (figures []figure) {
	var all []place
	for _, it := range l.items {
		all = append(all, it.places...)
	}
	heading := t.wordingOf(l.heading, len(all))
	areCorners := len(l.items) > 1 && (heading.kind == core.ShapeArea || heading.kind == core.ShapeLine)
	for _, it := range l.items {
		own := t.wordingOf(it.lead, len(it.places))
		f := figure{own.under(heading), it.label, it.places}
		if !f.radius.given && f.kind != core.ShapeArea {
			f.radius = t.radiusAfter(it.tail)
		}
		figures = append(figures, f)
		isOnePosition := len(it.places) == 1 && len(it.places[0].positions) <= 1 || !slices.ContainsFunc(it.places, isReadable)
		areCorners = areCorners && isOnePosition && own.kind == "" && !own.radius.given
	}
	if areCorners {
		return []figure{{figures[len(figures)-1].wording, "", all}}
	}
	return figures
}

func isReadable(p place) bool { return !p.unreadable }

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
	const fewestCorners = 3
	last := len(points) - 1
	if last >= fewestCorners && whole.Positions[0] == whole.Positions[last] && f.kind != core.ShapeLine {
		whole.Kind, whole.Positions = core.ShapeArea, whole.Positions[:last]
	}
	if whole.Kind == core.ShapeArea && len(points) < fewestCorners {
		whole.Kind = core.ShapePoint
	}
	if last == 0 || whole.Kind != core.ShapeArea && whole.Kind != core.ShapeLine {
		return append(shapes, t.separately(f, points)...)
	}
	whole.Doubtful = t.isOutlineInDoubt(f) || whole.Kind == core.ShapeArea && sphere.CrossesItself(whole.Positions)
	if whole.Kind == core.ShapeArea && f.radius.miles > 0 {
		shapes = append(shapes, whole)
		whole.Kind, whole.Positions = core.ShapeLine, append(slices.Clone(whole.Positions), whole.Positions[0])
	}
	return append(shapes, withRadius(whole, f.radius))
}

// isOutlineInDoubt is true if any corner is, or if one may be missing.
func (t *text) isOutlineInDoubt(f figure) bool {
	extent := span{f.places[0].start - nearAfter, f.places[len(f.places)-1].end + nearAfter}
	return f.partial || t.inDoubt(extent) || slices.ContainsFunc(f.places, func(p place) bool { return p.doubtful || p.unreadable })
}

// separately draws each position by itself. They are in doubt if they may be what is left of an outline.
func (t *text) separately(f figure, points []place) (shapes []core.Shape) {
	isRemnant := f.boundary && f.radius.miles == 0 || f.kind != core.ShapePoint && f.kind != "" && len(points) < len(f.places)
	start := f.places[0].start
	isUnclear := isRemnant || f.partial && f.radius.given || t.inDoubt(span{start - nearBefore, start})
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
