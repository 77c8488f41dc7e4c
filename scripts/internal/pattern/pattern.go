// Package pattern matches the patterns of Lua 5.1 (manual, § 5.4.1), byte by byte
// and in the C locale. A pattern is compiled to a list of items, which a backtracking
// matcher walks.
package pattern

import (
	"errors"
	"slices"
	"strings"
)

// maxCaptures is Lua's own limit.
const maxCaptures = 32

type kind uint8

const (
	single     kind = iota // a byte of a set, perhaps repeated
	opening                // (
	closing                // )
	position               // ()
	reference              // %1
	balanced               // %bxy
	frontier               // %f[set]
	subjectEnd             // $
	// malformed ends a faulty pattern. Lua complains only if a match gets that far.
	malformed
)

type item struct {
	kind        kind
	repeat      byte // one of ? * + -, or 0
	open, close byte
	capture     int
	set         byteSet
	fault       error
}

// A Pattern is ready to match.
type Pattern struct {
	items    []item
	captures int
	anchored bool
}

// Compile reads a pattern in which a leading ^ anchors the match.
func Compile(text string) *Pattern {
	rest, anchored := strings.CutPrefix(text, "^")
	p := CompileUnanchored(rest)
	p.anchored = anchored
	return p
}

// CompileUnanchored reads a pattern as string.gmatch does, with ^ as an ordinary character.
func CompileUnanchored(text string) *Pattern {
	c := compiler{rest: text}
	for c.rest != "" {
		next := c.item()
		c.items = append(c.items, next)
		if next.kind == malformed {
			break
		}
	}
	return &c.Pattern
}

// Anchored reports whether the pattern can match only where the search starts.
func (p *Pattern) Anchored() bool { return p.anchored }

type compiler struct {
	Pattern
	rest     string
	unclosed []int // captures, the innermost last
}

func fault(reason string) item { return item{kind: malformed, fault: errors.New(reason)} }

func (c *compiler) take(prefix string) (found bool) {
	c.rest, found = strings.CutPrefix(c.rest, prefix)
	return found
}

func (c *compiler) item() item {
	switch {
	case c.take("()"):
		return c.newCapture(position)
	case c.take("("):
		c.unclosed = append(c.unclosed, c.captures)
		return c.newCapture(opening)
	case c.take(")"):
		return c.closeCapture()
	case c.rest == "$":
		c.rest = ""
		return item{kind: subjectEnd}
	case c.take("%b"):
		return c.balance()
	case c.take("%f"):
		return c.frontier()
	case len(c.rest) > 1 && c.rest[0] == '%' && digits.has(c.rest[1]):
		return c.reference()
	}
	next := c.class()
	if c.rest != "" && strings.IndexByte("?*+-", c.rest[0]) >= 0 {
		next.repeat, c.rest = c.rest[0], c.rest[1:]
	}
	return next
}

func (c *compiler) newCapture(k kind) item {
	if c.captures == maxCaptures {
		return fault("too many captures")
	}
	c.captures++
	return item{kind: k, capture: c.captures - 1}
}

func (c *compiler) closeCapture() item {
	if len(c.unclosed) == 0 {
		return fault("invalid pattern capture")
	}
	last := len(c.unclosed) - 1
	next := item{kind: closing, capture: c.unclosed[last]}
	c.unclosed = c.unclosed[:last]
	return next
}

func (c *compiler) balance() item {
	if len(c.rest) < 2 {
		return fault("unbalanced pattern")
	}
	next := item{kind: balanced, open: c.rest[0], close: c.rest[1]}
	c.rest = c.rest[2:]
	return next
}

func (c *compiler) frontier() item {
	if !strings.HasPrefix(c.rest, "[") {
		return fault("missing '[' after '%f' in pattern")
	}
	next := c.class()
	if next.kind == single {
		next.kind = frontier
	}
	return next
}

func (c *compiler) reference() item {
	capture := int(c.rest[1]) - '1'
	c.rest = c.rest[2:]
	if capture < 0 || capture >= c.captures || slices.Contains(c.unclosed, capture) {
		return fault("invalid capture index")
	}
	return item{kind: reference, capture: capture}
}

// class reads what stands for one byte: itself, a dot, %x or [set].
func (c *compiler) class() item {
	first := c.rest[0]
	c.rest = c.rest[1:]
	switch first {
	case '.':
		return item{set: byteSet{}.complement()}
	case '[':
		return c.bracketed()
	case '%':
		if c.rest == "" {
			return fault("malformed pattern (ends with '%')")
		}
		set := escaped(c.rest[0])
		c.rest = c.rest[1:]
		return item{set: set}
	}
	return item{set: between(first, first)}
}

// bracketed reads a set after its [. A ] that comes first is a member.
func (c *compiler) bracketed() item {
	negated := c.take("^")
	end := 0
	for end < len(c.rest) && (end == 0 || c.rest[end] != ']') {
		if c.rest[end] == '%' {
			end++
		}
		end++
	}
	if end >= len(c.rest) {
		return fault("malformed pattern (missing ']')")
	}
	set := members(c.rest[:end+1])
	c.rest = c.rest[end+1:]
	if negated {
		set = set.complement()
	}
	return item{set: set}
}

// members reads the inside of a set, with its closing ].
func members(text string) (set byteSet) {
	for len(text) > 1 {
		switch {
		case text[0] == '%':
			set, text = set.union(escaped(text[1])), text[2:]
		case text[1] == '-' && len(text) > len("a-]"):
			set, text = set.union(between(text[0], text[2])), text[3:]
		default:
			set, text = set.union(between(text[0], text[0])), text[1:]
		}
	}
	return set
}
