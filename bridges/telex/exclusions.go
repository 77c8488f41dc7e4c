package telex

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
)

// This file says who is left out of a circular (§ 9.3.3.2). An exclusion that might not hold is refused.

// expand returns an address's outlets, less its exclusions.
func (d *directory) expand(address telegram.Address) ([]outlet, error) {
	members, err := d.outletsOf(address.Index)
	outlets := slices.Clone(members)
	for _, excluded := range address.Except {
		unwanted, unknown := d.lookUp(excluded, 0)
		if _, isDirection := d.directionNames.Find(excluded); unknown != nil && !isDirection {
			return nil, unknown // else a slip of the finger would send it just where it must not go
		}
		outlets = d.without(outlets, excluded, unwanted)
	}
	for _, excluded := range address.Except {
		err = cmp.Or(err, d.checkExclusion(excluded, members, outlets), d.checkCentresName(excluded, members, outlets))
	}
	if err == nil && len(outlets) == 0 {
		err = fmt.Errorf("%s leaves nobody to send to", address)
	}
	return outlets, err
}

// placeOf is the same for outlets that lead to one place, under whatever name.
func (d *directory) placeOf(o outlet) string {
	if o.to != "" {
		return string(o.to)
	}
	return d.byUsualName(o.index)
}

func (d *directory) byUsualName(index string) string {
	typed, post := telegram.Split(index)
	direction, _ := d.directionNames.Find(typed)
	return cmp.Or(d.otherNames[direction], direction, typed) + post
}

// without removes the outlets that an exclusion names, or that it leads to.
func (d *directory) without(outlets []outlet, excluded string, unwanted []outlet) []outlet {
	places := map[string]bool{}
	for _, o := range unwanted {
		places[d.placeOf(o)] = true
	}
	excluded = d.byUsualName(excluded)
	return slices.DeleteFunc(outlets, func(o outlet) bool {
		index := d.byUsualName(o.index)
		direction, _ := telegram.Split(index)
		return places[d.placeOf(o)] || telegram.Is(excluded, index, direction)
	})
}

// checkExclusion refuses one that names no member, but a direction or a post on the line of a subscriber
// who would get a copy. The config may not have said that the two are one place.
// Another centre is told of the exclusion, and knows best.
func (d *directory) checkExclusion(excluded string, members, left []outlet) error {
	unwanted, _ := d.lookUp(excluded, 0)
	direction, _ := d.directionNames.Find(excluded)
	line := d.lines[direction]
	if len(unwanted) == 1 && unwanted[0].list == "" {
		line = cmp.Or(line, unwanted[0].line)
	}
	if line == nil || d.leavesOut(excluded, members) {
		return nil
	}
	itsDirection, itsPost := telegram.Split(d.byUsualName(excluded))
	i := slices.IndexFunc(left, func(o outlet) bool {
		direction, post := telegram.Split(d.placeOf(o))
		switch {
		case o.line != line:
			return false
		case direction == itsDirection && post != "" && itsPost != "":
			return false // two posts are two addressees
		case d.isCentre(line):
			// A member beyond another centre goes there by its own name, with no exclusion.
			return d.placeOf(o) == itsDirection && itsDirection != line.Address
		}
		return true
	})
	if i < 0 {
		return nil
	}
	return fmt.Errorf("%s is not in the list, but shares a line with %s, which is: leave out %[2]s, or neither",
		excluded, left[i].index)
}

// leavesOut reports whether an exclusion removes any of some outlets.
func (d *directory) leavesOut(excluded string, members []outlet) bool {
	unwanted, _ := d.lookUp(excluded, 0)
	return len(d.without(slices.Clone(members), excluded, unwanted)) < len(members)
}

// centreOfName returns the line of the centre that alone can tell what an index such as SOUFISH is: a list, a ship or a post.
// The line is nil if that centre is this one, and the index is no more than a post.
func (d *directory) centreOfName(index string) (line *LineConfig, isSuch bool) {
	if _, isLocal, _ := d.local(index, index, 0); isLocal {
		return nil, false
	}
	direction, post := telegram.Split(d.byUsualName(index))
	if post == "" {
		return nil, false
	}
	if direction == d.Centre {
		_, isKnown, _ := d.atCentre(index, post, 0)
		return nil, !isKnown
	}
	line = d.lines[direction]
	return line, line != nil && d.isCentre(line) && line.Address == direction
}

// checkCentresName refuses an exclusion that is a centre's name and more, and that is no member, unless that centre can apply it.
func (d *directory) checkCentresName(excluded string, members, left []outlet) error {
	line, isSuch := d.centreOfName(excluded)
	switch {
	case !isSuch || d.leavesOut(excluded, members):
		return nil
	case line == nil:
		return fmt.Errorf("%s is no list of %s and no member of this one, so it leaves out nobody", excluded, d.Centre)
	case !slices.ContainsFunc(left, d.mayLeadToFarList):
		return fmt.Errorf("only %s knows who %s is, and the circular does not go to its lists: leave out the members by name", line.Address, excluded)
	}
	for _, o := range left {
		if o.ship || o.line == line && !d.mayLeadToFarList(o) {
			return fmt.Errorf("only %s knows whether %s has %s: leave out the members by name", line.Address, excluded, o.index)
		}
	}
	return nil
}

// mayLeadToFarList reports whether another centre may hand an outlet's copy out by a list of its own.
func (d *directory) mayLeadToFarList(o outlet) bool {
	isCentre := o.line != nil && d.isCentre(o.line) && d.placeOf(o) == o.line.Address
	return isCentre && o.list != "" || d.mayBeFarList(o)
}

// checkWrapped refuses an address that starts a line, if the dash before it reads as well as an exclusion as it does as § 2.5's mark.
func (d *directory) checkWrapped(before, address telegram.Address) error {
	members, _ := d.expand(before)
	isMember := len(members) > 0 && members[0].list != "" && d.leavesOut(address.Index, members)
	mayBeFarMember := len(before.Except) > 0 && slices.ContainsFunc(members, d.mayLeadToFarList)
	if !isMember && !mayBeFarMember {
		return nil
	}
	return fmt.Errorf("the dash after %s may leave out %s, or only end the line: to leave it out, start the next line with -%[2]s; to send to it, put it first",
		before.Index, address.Index)
}
