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
		if len(figures) > 0 {
			t.doubtIfContinued(&figures[len(figures)-1], &more[0])
		}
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
	t.doubtUnreadSizes(figures)
	return figures
}

// doubtIfContinued marks two figures that may be one, with words between them that we do not know, such as THENCE WEST TO.
func (t *text) doubtIfContinued(before, next *figure) {
	gap := span{before.places[len(before.places)-1].end, next.places[0].start}
	const longestJoint = 60 // characters
	if gap.end-gap.start > longestJoint || t.lastSentence(gap).start > gap.start+len(". ") || next.radius.given {
		return
	}
	isOutline := before.kind == core.ShapeArea || before.kind == core.ShapeLine
	isUnexplained := next.kind == "" && next.label == "" || thence.MatchString(t.of(gap))
	switch {
	case isOutline && isUnexplained:
		before.guessed, next.guessed = true, true
	case (before.guessed || before.radius.given) && isUnexplained:
		next.guessed = true
	}
}

var thence = regexp.MustCompile(`^\W*(?:THENCE|THEN|ДАЛЕЕ)`)

// doubtUnreadSizes marks the point or line that is nearest to each, since it may be the middle of something far larger.
func (t *text) doubtUnreadSizes(figures []figure) {
	for _, at := range t.unreadSizes(figures) {
		away := func(f figure) int { return max(f.places[0].start-at, at-f.places[len(f.places)-1].end) }
		least := away(slices.MinFunc(figures, func(a, b figure) int { return away(a) - away(b) }))
		for i, f := range figures {
			if away(f) == least && (f.kind != core.ShapeArea || len(f.places) < fewestCorners) {
				figures[i].partial = true
			}
		}
	}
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
		f.wording = f.under(heading)
		if f.radius.miles == 0 && (f.kind != core.ShapeArea || len(all) == 1) {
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
