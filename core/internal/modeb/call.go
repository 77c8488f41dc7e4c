package modeb

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

// A call collects the sequences of a selective call signal (§ 4.5.1).
type call struct {
	sequence []code.Signal // since the last β
	heard    []ident.ID    // one for each unmutilated sequence
}

// take returns false at the first reading that is traffic.
func (c *call) take(r reading) bool {
	const (
		sure        = 0.99
		maxSequence = 48 // a whole call, of six sequences of eight signals; a fade can hide the β of several
		mostHeard   = 12 // twice the six that are sent
	)
	switch {
	case r.is(code.Beta):
		if id, ok := ident.FromSignals(c.sequence); ok && len(c.heard) < mostHeard {
			c.heard = append(c.heard, id)
		}
		c.sequence = c.sequence[:0]
	case r.mutilated():
		c.sequence = append(c.sequence, code.Mutilated)
	case r.Signal.Traffic() && !isLetter(r.Signal) && r.Confidence > sure:
		return false
	default:
		c.sequence = append(c.sequence, r.Signal)
	}
	return len(c.sequence) < maxSequence
}

// addressee returns the station called. One whole sequence of one of ours is
// enough (§ 4.5.4); for any other station the commonest reading is taken.
func (c *call) addressee(own []ident.ID) (id ident.ID, ours bool) {
	votes := map[ident.ID]int{}
	for _, heard := range c.heard {
		if slices.Contains(own, heard) {
			return heard, true
		}
		if votes[heard]++; votes[heard] > votes[id] {
			id = heard
		}
	}
	return id, false
}

// looksLikeCall reports whether a signal joined without phasing is in its call
// sequence: letters, and the β that a collective broadcast has no use for.
func looksLikeCall(readings []reading) bool {
	var c call
	for _, r := range readings {
		if !c.take(r) {
			return false
		}
	}
	return slices.ContainsFunc(readings, func(r reading) bool { return r.is(code.Beta) })
}

func isLetter(s code.Signal) bool {
	_, ok := s.Letter()
	return ok
}
