package msi

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// An item is a run of places with no words between them, as in "B. 54-10N 010-00E, 54-12N 010-05E".
type item struct {
	label  string
	lead   span // the words between its label, or the last item, and its first place
	places []place
	tail   span // the words after it that may still be about it
}

// A list is one item, or several that are lettered or numbered in turn.
type list struct {
	heading span // the words before the first label
	items   []item
}

const (
	jointWords = `[ ,;.:/&()*-]|AND|TO|THENCE|THEN|AS WELL AS|VIA|OR|И|ДО`
	coastWords = `COAST(?:AL)? ?LINE|SHORE ?LINE|ALONG (?:THE )?(?:COAST|SHORE)\b|(?:BETWEEN|BY) (?:THE )?(?:COAST|SHORE)(?: AND|$| TO|[.,])|БЕРЕГОМ|БЕРЕГОВ\pL+ (?:ЛИНИ|ЧЕРТ)\pL+`
)

var (
	// joint is all that may stand between two places of one item.
	joint = regexp.MustCompile(`^(?:` + jointWords + `)*$`)
	// coastJoint is a side that follows the coast, as in "THEN COASTAL LINE TO".
	coastJoint = regexp.MustCompile(`^(?:` + jointWords + `|ALONG|BY|FOLLOWING|THE|ДАЛЕЕ|ПО)*(?:` + coastWords + `)(?:` + jointWords + `|BACK|POSITION|PSN)*$`)
	// namedJoint is a joint where each place is called a position.
	namedJoint = regexp.MustCompile(`^[ ,;]*(?:AND |TO )?(?:POSITION|POS|PSN|LAT|LATITUDE|POINT)[.:]? ?$`)
	// A label has a full stop or the like, unless it comes straight before its place.
	labelForm = regexp.MustCompile(`(?:(?P<word>POINT|POSITION|WP|NO\.?) ?)?(?P<label>\pL|\d\d?)(?:(?P<stop> ?[.):])| -? ?$)`)
	// A full stop after a shortened word, or within a number, ends no sentence.
	sentenceEnd = regexp.MustCompile(`(?:\b(?:POS|PSN|APPROX|APROX|NO|NR|LAT|NAUT|PT|ST)\. |N\.?M\. (?:OF|FROM|RADIUS)\b)|(?P<end>[.=] )`)
)

// lists gathers places by the words between them.
func (t *text) lists(places []place) (lists []list) {
	gap := span{}
	for _, p := range places {
		gap.end = p.start
		if len(lists) == 0 {
			lists = append(lists, t.startList(gap, p))
		} else if rest, belongs := t.extend(&lists[len(lists)-1], gap, p); !belongs {
			lists = append(lists, t.startList(rest, p))
		}
		current := &lists[len(lists)-1]
		current.items[len(current.items)-1].tail = span{p.end, len(t.flat)}
		gap.start = p.end
	}
	return lists
}

// extend adds a place to a list, if the gap before it shows that it belongs there. If not, it returns what the list leaves of the gap.
func (t *text) extend(l *list, gap span, p place) (rest span, belongs bool) {
	last := &l.items[len(l.items)-1]
	last.tail = gap
	if joint.MatchString(t.of(gap)) || coastJoint.MatchString(t.of(gap)) || t.repeatsName(*last, gap) {
		last.places = append(last.places, p)
		return rest, true
	}
	labels := t.labels(gap)
	if count := len(labels); count > 0 && labels[count-1].isFirst() && labels[count-1].isLast {
		labels = nil // a new list starts
	}
	for _, next := range labels {
		// Writers skip and repeat labels, but one that has only a joint on each side can be nothing else.
		isAlone := len(labels) == 1 && next.isLast && joint.MatchString(t.of(span{gap.start, next.start}))
		if last.label != "" && !next.isFirst() && (isAlone || next.follows(last.label)) {
			last.tail.end = next.start
			l.items = append(l.items, item{label: next.name, lead: span{next.end, gap.end}, places: []place{p}})
			return rest, true
		}
	}
	last.tail.end = t.lastSentence(gap).start
	if end, found := t.ownRadiusEnd(*last, gap); found {
		last.tail.end, gap.start = max(end, last.tail.end), end
	}
	return gap, false
}

// repeatsName is true of "PSN 54-10N 010-00E AND PSN 54-12N 010-05E", but not of a list that goes on "AND POSITION".
func (t *text) repeatsName(last item, gap span) bool {
	count := len(last.places)
	if !namedJoint.MatchString(t.of(gap)) {
		return false
	}
	return count == 1 || namedJoint.MatchString(t.of(span{last.places[count-2].end, last.places[count-1].start}))
}

func (t *text) startList(gap span, p place) list {
	l := list{heading: span{gap.start, gap.start}, items: []item{{lead: gap, places: []place{p}}}}
	for _, first := range t.labels(gap) {
		if first.isFirst() && (first.isLast || !isNumber(first.name)) {
			l.heading.end = first.start
			l.items[0].label, l.items[0].lead.start = first.name, first.end
		}
	}
	return l
}

// A label is the letter or number of an item.
type label struct {
	span
	name   string
	isLast bool // no words come between it and its place
}

var numberedArea = regexp.MustCompile(`(?:AREA|ZONE|РАЙОН) $`)

func (t *text) labels(gap span) (labels []label) {
	for _, m := range t.find(labelForm, gap) {
		found := label{m.span, m.group("label"), strings.Trim(t.of(span{m.end, gap.end}), " -") == ""}
		before := t.runeBefore(m.start)
		isInWord := m.start > gap.start && (unicode.IsLetter(before) || unicode.IsDigit(before) || strings.ContainsRune("-/'", before))
		isInNumber := isNumber(found.name) && m.end < gap.end && unicode.IsDigit(t.runeAt(m.end))
		// With no stop, "NO 6" is a buoy's name, and the N of "PSN N" or the Russian "В" is a word.
		isPlain := m.group("stop") != "" || t.startsLine(m.start) && found.name != "В" || m.group("word") != "" && m.group("word")[0] != 'N'
		isAreasName := numberedArea.MatchString(t.flat[max(0, m.start-len("РАЙОН ")):m.start]) && !found.isLast
		if isPlain && !isInWord && !isInNumber && !isAreasName {
			labels = append(labels, found)
		}
	}
	return labels
}

func isNumber(name string) bool {
	_, err := strconv.Atoi(name)
	return err == nil
}

func (l label) isFirst() bool { return l.name == "A" || l.name == "А" || l.name == "1" }

// follows lets one label be skipped, as I often is. Paragraphs have numbers too, so a number labels only a place straight after it.
func (l label) follows(last string) bool {
	if isNumber(l.name) != isNumber(last) || isNumber(l.name) && !l.isLast {
		return false
	}
	step := int([]rune(l.name)[0] - []rune(last)[0])
	if isNumber(l.name) {
		step = int(number(l.name) - number(last))
	}
	return step == 1 || step == 2
}

// lastSentence returns the last of a span that has words in it.
func (t *text) lastSentence(within span) span {
	sentence := within
	for _, m := range t.find(sentenceEnd, within) {
		if m.group("end") != "" && strings.Trim(t.of(span{m.end, within.end}), " .:(0123456789") != "" {
			sentence.start = m.end
		}
	}
	return sentence
}
