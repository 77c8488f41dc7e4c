package warning

import (
	"regexp"
	"strconv"
	"strings"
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

var (
	// joint is all that may stand between two places of one item.
	joint = regexp.MustCompile(`^(?:[ ,;.:/&()*-]|AND|TO|THENCE|THEN|AS WELL AS|VIA|OR|И|ДО)*$`)
	// namedJoint is the same where each place is called a position.
	namedJoint = regexp.MustCompile(`^[ ,;]*(?:AND |TO )?(?:POSITION|POS|PSN|LAT|LATITUDE|POINT)[.:]? ?$`)
	labelForm  = regexp.MustCompile(`(?:^|[ :.,;(])(?:(?:POINT|WP|NO\.?) ?(?P<label>\pL|\d\d?)[.):]? |(?P<label>\pL|\d\d?) ?[.):] ?|(?P<label>[A-Z]) -? ?$)`)
	// A full stop after a shortened word, or within a number, ends no sentence.
	sentenceEnd = regexp.MustCompile(`(?:\b(?:POS|PSN|APPROX|APROX|NO|NR|LAT)\. )|(?P<end>[.=] )`)
)

// lists gathers places by the words between them.
func (t *text) lists(places []place) (lists []list) {
	gap := span{}
	for _, p := range places {
		gap.end = p.start
		if len(lists) == 0 || !t.extend(&lists[len(lists)-1], gap, p) {
			lists = append(lists, t.startList(gap, p))
		}
		current := &lists[len(lists)-1]
		current.items[len(current.items)-1].tail = span{p.end, len(t.flat)}
		gap.start = p.end
	}
	return lists
}

// extend adds a place to a list, if the gap before it shows that it belongs there.
func (t *text) extend(l *list, gap span, p place) bool {
	last := &l.items[len(l.items)-1]
	last.tail = gap
	if joint.MatchString(t.of(gap)) || t.repeatsName(*last, gap) {
		last.places = append(last.places, p)
		return true
	}
	for _, m := range t.find(labelForm, gap) {
		label := m.group("label")
		// Paragraphs have numbers too, so a number labels only a place that comes straight after it.
		if follows(label, last.label) && (!isNumber(label) || m.end == gap.end) {
			last.tail.end = m.start
			l.items = append(l.items, item{label: label, lead: span{m.end, gap.end}, places: []place{p}})
			return true
		}
	}
	last.tail.end = t.lastSentence(gap).start
	return false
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
	for _, m := range t.find(labelForm, gap) {
		label := m.group("label")
		if label == "A" || label == "А" || label == "1" && m.end == gap.end {
			l.heading.end = m.spanOf("label").start
			l.items[0].label, l.items[0].lead.start = label, m.end
		}
	}
	return l
}

func isNumber(label string) bool {
	_, err := strconv.Atoi(label)
	return err == nil
}

// follows lets one label be skipped, as I often is.
func follows(label, last string) bool {
	if last == "" || isNumber(label) != isNumber(last) {
		return false
	}
	step := int([]rune(label)[0] - []rune(last)[0])
	if isNumber(label) {
		step = int(number(label) - number(last))
	}
	return step == 1 || step == 2
}

// lastSentence returns the last of a span that has words in it.
func (t *text) lastSentence(within span) span {
	sentence := within
	for _, m := range t.find(sentenceEnd, within) {
		if m.group("end") != "" && strings.Trim(t.of(span{m.end, within.end}), " .:(") != "" {
			sentence.start = m.end
		}
	}
	return sentence
}
