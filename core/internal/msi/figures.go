package msi

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
)

const fewestCorners = 3

// A figure is some places, and what they are said to be.
type figure struct {
	wording
	label  string
	places []place
}

// figures gives each list the meaning of its own words or, if it has none, that of the list before.
func (t *text) figures(lists []list) (figures []figure) {
	var earlier wording
	for _, l := range lists {
		more := t.figuresOfList(l, earlier)
		figures, earlier = append(figures, more...), more[len(more)-1].wording
	}
	// "FISHING PROHIBITED WITHIN A RADIUS OF 100 METRES", after the last list, is said of them all.
	lastItems := lists[len(lists)-1].items
	last := lastItems[len(lastItems)-1]
	_, isItsOwn := t.ownRadiusEnd(last, last.tail)
	othersHaveOne := slices.ContainsFunc(figures[:len(figures)-1], func(f figure) bool { return f.radius.given })
	if common := t.radiusAfter(last.tail); !isItsOwn && !othersHaveOne {
		for i := range figures {
			if !figures[i].radius.given && figures[i].kind != core.ShapeArea {
				figures[i].radius = common
			}
		}
	}
	return figures
}

// figuresOfList gives one for each item, unless the labels only count the corners of one.
func (t *text) figuresOfList(l list, earlier wording) (figures []figure) {
	var all []place
	for _, it := range l.items {
		all = append(all, it.places...)
	}
	heading := t.wordingOf(l.heading, len(all))
	saysNothing, allNamed := heading.kind == "", len(l.items) > 1
	for _, it := range l.items {
		own := t.wordingOf(it.lead, len(it.places))
		saysNothing = saysNothing && own.kind == ""
		allNamed = allNamed && strings.Trim(t.of(it.lead), " -") != ""
		figures = append(figures, figure{own, it.label, it.places})
	}
	if saysNothing && !allNamed && len(all) >= fewestCorners {
		heading = t.impliedWording(earlier, all[0].start)
	}
	areCorners := len(figures) > 1 && countsCorners(heading.kind, figures)
	for i, it := range l.items {
		f := &figures[i]
		if f.wording = f.under(heading); f.radius.miles == 0 && (f.kind != core.ShapeArea || len(all) == 1) {
			f.radius = cmp.Or(t.radiusAfter(it.tail), f.radius)
		}
	}
	if areCorners {
		return []figure{{figures[len(figures)-1].wording, "", all}}
	}
	return figures
}

// countsCorners is true if no item says anything of its own, and none could be the whole of such a shape.
func countsCorners(kind core.ShapeKind, items []figure) bool {
	fewest := 2
	if kind == core.ShapeArea {
		fewest = fewestCorners
	} else if kind != core.ShapeLine {
		return false
	}
	return !slices.ContainsFunc(items, func(f figure) bool {
		count := 0
		for _, p := range f.places {
			count += len(p.positions)
		}
		return f.kind != "" || f.radius.given || count >= fewest
	})
}

var (
	severalAreas = regexp.MustCompile(`\b(?:AREAS|ZONES)\b|РАЙОН(?:АХ|Ы)`)
	extentWords  = regexp.MustCompile(`\b(?:AREAS?|ZONES?|CABLE|PIPELINE|SURVEY)\b|РАЙОН`)
)

// impliedWording is for a run of positions that has only a name, as the second of "DANGER AREAS: ALPHA … BRAVO …" has.
func (t *text) impliedWording(earlier wording, at int) wording {
	const furthestBack = 4000 // characters: more than any real warning has
	before := t.flat[max(0, at-furthestBack):at]
	switch earlier.kind {
	case core.ShapeArea:
		return wording{kind: earlier.kind, guessed: !severalAreas.MatchString(before)}
	case core.ShapeLine:
		return wording{kind: earlier.kind, guessed: true}
	default:
		return wording{guessed: extentWords.MatchString(before)}
	}
}
