package pattern

import (
	"context"
	"errors"
	"strings"
)

const (
	noMatch = -1
	// stepsBetweenLooks is about 0.1 ms of work, after which the matcher looks at its context.
	stepsBetweenLooks = 1 << 14
	// deepest bounds the recursion, which is one level for each repeated item.
	deepest = 5000
)

// A Capture is a part of the subject, or only a place in it.
type Capture struct {
	Start, End int
	Position   bool
	// Unfinished is set if the pattern lacks its closing bracket. Lua complains only if the capture is used.
	Unfinished bool
}

// A Matcher searches one subject.
type Matcher struct {
	// Start, End and Captures describe the last match.
	Start, End int
	Captures   []Capture

	pattern *Pattern
	subject string
	ctx     context.Context
	steps   int
	err     error
}

// In returns a matcher for a subject.
func (p *Pattern) In(subject string) *Matcher {
	return &Matcher{pattern: p, subject: subject, Captures: make([]Capture, p.captures)}
}

// Find looks for the first match that starts at from or later. It gives up when ctx ends.
func (m *Matcher) Find(ctx context.Context, from int) (bool, error) {
	m.ctx, m.err = ctx, nil
	for m.Start = from; m.Start <= len(m.subject); m.Start++ {
		m.End = m.match(m.pattern.items, m.Start, 0)
		if m.err != nil {
			return false, m.err
		}
		if m.End != noMatch || m.pattern.anchored {
			return m.End != noMatch, nil
		}
	}
	return false, nil
}

// spend counts work, and reports whether the search may go on.
func (m *Matcher) spend(steps int) bool {
	m.steps += steps
	if m.steps > stepsBetweenLooks {
		m.steps = 0
		select {
		case <-m.ctx.Done():
			m.err = m.ctx.Err()
		default:
		}
	}
	return m.err == nil
}

// match returns where a match of items that starts at a place ends.
func (m *Matcher) match(items []item, at, depth int) int {
	if depth > deepest {
		m.err = errors.New("pattern too complex")
	}
	for i := range items {
		if at == noMatch || !m.spend(1) {
			return noMatch
		}
		it := &items[i]
		switch {
		case it.kind != single:
			at = m.step(it, at)
		case it.repeat == '-':
			return m.shortest(&it.set, items[i+1:], at, depth+1)
		case it.repeat != 0:
			return m.longest(it, items[i+1:], at, depth+1)
		case m.holds(&it.set, at):
			at++
		default:
			return noMatch
		}
	}
	return at
}

func (m *Matcher) holds(set *byteSet, at int) bool {
	return at < len(m.subject) && set.has(m.subject[at])
}

func (m *Matcher) shortest(set *byteSet, rest []item, at, depth int) int {
	for ; m.err == nil; at++ {
		if end := m.match(rest, at, depth); end != noMatch || !m.holds(set, at) {
			return end
		}
	}
	return noMatch
}

func (m *Matcher) longest(it *item, rest []item, at, depth int) int {
	least, most := 0, len(m.subject)
	switch it.repeat {
	case '+':
		least = 1
	case '?':
		most = 1
	}
	count := 0
	for count < most && m.holds(&it.set, at+count) {
		count++
	}
	for m.spend(count); count >= least && m.err == nil; count-- {
		if end := m.match(rest, at+count, depth); end != noMatch {
			return end
		}
	}
	return noMatch
}

// step matches an item that leaves no choice. Backtracking need not undo a capture,
// since every way to the end of the pattern sets it again.
func (m *Matcher) step(it *item, at int) int {
	switch it.kind {
	case opening, position:
		m.Captures[it.capture] = Capture{Start: at, End: at, Position: it.kind == position, Unfinished: it.kind == opening}
	case closing:
		m.Captures[it.capture].End, m.Captures[it.capture].Unfinished = at, false
	case reference:
		return m.again(m.Captures[it.capture], at)
	case balanced:
		return m.balance(it.open, it.close, at)
	case frontier:
		if it.set.has(m.byteAt(at-1)) || !it.set.has(m.byteAt(at)) {
			return noMatch
		}
	case subjectEnd:
		if at != len(m.subject) {
			return noMatch
		}
	default:
		m.err = it.fault
		return noMatch
	}
	return at
}

// byteAt gives zero beyond either end of the subject, as a frontier expects.
func (m *Matcher) byteAt(at int) byte {
	if at < 0 || at >= len(m.subject) {
		return 0
	}
	return m.subject[at]
}

func (m *Matcher) again(capture Capture, at int) int {
	text := m.subject[capture.Start:capture.End]
	m.spend(len(text))
	if capture.Position || !strings.HasPrefix(m.subject[at:], text) {
		return noMatch
	}
	return at + len(text)
}

func (m *Matcher) balance(open, shut byte, at int) int {
	if at == len(m.subject) || m.subject[at] != open {
		return noMatch
	}
	for depth, i := 1, at+1; i < len(m.subject) && m.spend(1); i++ {
		switch m.subject[i] {
		case shut:
			depth--
		case open:
			depth++
		}
		if depth == 0 {
			return i + 1
		}
	}
	return noMatch
}
