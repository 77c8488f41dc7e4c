package telex

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
)

// This file says who is left out of a circular (§ 9.3.3.2). An exclusion that might not hold is refused.

var errNobodyLeft = errors.New("leaves nobody to send to")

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
		err = cmp.Or(err, d.checkExclusion(excluded, members, outlets), d.checkOwnName(excluded, members))
	}
	if err == nil && len(outlets) == 0 {
		err = fmt.Errorf("%s %w", address, errNobodyLeft)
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
	return fmt.Errorf("%s cannot be left out: it is not in the list itself, but shares a line with %s, which is in the list; leave out %[2]s instead, or nobody",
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

// checkOwnName refuses an exclusion that is this centre's name and more, and is neither a list nor a member.
func (d *directory) checkOwnName(excluded string, members []outlet) error {
	if line, isSuch := d.centreOfName(excluded); isSuch && line == nil && !d.leavesOut(excluded, members) {
		return fmt.Errorf("%s is no list of %s and no member of this one, so it leaves out nobody", excluded, d.Centre)
	}
	return nil
}

// checkTyped refuses what only the first centre can tell its sender to write another way. It returns the address at fault.
func (d *directory) checkTyped(addresses []telegram.Address) (bad telegram.Address, _ error) {
	for i, address := range addresses {
		members, _ := d.outletsOf(address.Index)
		left, err := d.expand(address)
		for _, excluded := range address.Except {
			err = cmp.Or(err, d.checkFarExclusion(excluded, members, left), d.checkMisplaced(excluded, members, addresses[:i]))
		}
		if address.AfterDash && i > 0 {
			err = cmp.Or(err, d.checkWrapped(addresses[i-1], address))
		}
		if err != nil {
			return address, err
		}
	}
	return bad, nil
}

// checkFarExclusion refuses one that rests on another centre's list, and that no centre would apply.
func (d *directory) checkFarExclusion(excluded string, members, left []outlet) error {
	unwanted, _ := d.lookUp(excluded, 0)
	for _, far := range unwanted {
		if far.line == nil || !d.isCentre(far.line) || d.leavesOut(far.index, members) {
			continue
		}
		isList := d.mayLeadToFarList(far)
		if isList && far.list == "" && !slices.ContainsFunc(left, d.mayLeadToFarList) {
			return fmt.Errorf("only %s knows who %s is, and the circular does not go to its lists: leave out the members by name", far.line.Address, excluded)
		}
		for _, o := range left {
			// These go on by their own names, with no exclusion.
			goesByName := o.line == far.line && o.list != "" && !d.mayLeadToFarList(o)
			goesElsewhere := o.line != nil && o.line != far.line && d.isCentre(o.line)
			direction, post := telegram.Split(o.index)
			switch {
			case isList && (o.ship || goesByName || goesElsewhere):
				return fmt.Errorf("only %s knows whether %s has %s: leave out the members by name", far.line.Address, excluded, o.index)
			case goesByName && post != "" && !strings.HasPrefix(far.index, direction):
				return fmt.Errorf("%s is not in the list, but may be in %s, if that is a list too: leave out %[2]s, and add the address %[2]s-%[1]s", far.index, o.index)
			}
		}
	}
	return nil
}

// checkMisplaced refuses an exclusion that follows a single addressee, and was meant for a list before it.
func (d *directory) checkMisplaced(excluded string, members []outlet, before []telegram.Address) error {
	if len(members) != 1 || members[0].list != "" || d.mayLeadToFarList(members[0]) {
		return nil
	}
	for _, address := range before {
		if listed, _ := d.expand(address); d.leavesOut(excluded, listed) {
			return fmt.Errorf("-%s follows %s, which is no list: put it straight after %s", excluded, members[0].index, address.Index)
		}
	}
	return nil
}

// mayLeadToFarList reports whether another centre may hand an outlet's copy out by a list of its own.
func (d *directory) mayLeadToFarList(o outlet) bool {
	return d.isListedCentre(o) || d.mayBeFarList(o)
}

// checkWrapped refuses an address that starts a line, if the dash before it reads as well as an exclusion as it does as § 2.5's mark.
func (d *directory) checkWrapped(before, address telegram.Address) error {
	members, _ := d.expand(before)
	isMember := len(members) > 0 && members[0].list != "" && d.leavesOut(address.Index, members)
	named, _ := d.outletsOf(address.Index)
	mayBeFarMember := slices.ContainsFunc(members, func(o outlet) bool {
		isBeyond := o.list != "" && len(named) == 1 && named[0].line == o.line
		return d.mayLeadToFarList(o) && (isBeyond || len(before.Except) > 0)
	})
	if !isMember && !mayBeFarMember {
		return nil
	}
	return fmt.Errorf("the dash after %s may leave out %s, or only end the line: to leave it out, start the next line with -%[2]s; to send to it, put it first",
		before.Index, address.Index)
}
