package telex

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
)

// This file says how a circular (§ 9.3.3) goes on at another centre.

// isCentre is as near as the config comes to saying that a line leads to another switch.
func (d *directory) isCentre(line *LineConfig) bool {
	return line.Site != "" || line.WatchNumbers && !line.Subscriber && line.Address != d.Centre
}

// isSiteCentre reports whether an outlet is another site's centre itself, and no post or direction there.
func (d *directory) isSiteCentre(o outlet) bool {
	return o.isAtAnotherSite() && d.placeOf(o) == o.line.Address
}

// circularForSite returns what a copy for another site stands for: a list, a member
// that may be one there, or the centre's own name.
func (d *directory) circularForSite(o outlet, address telegram.Address) telegram.Address {
	index := o.list
	switch {
	case o.list == "":
		return telegram.Address{Index: o.line.Address, Control: address.Control}
	case d.mayBeFarList(o):
		index = o.index
	}
	return telegram.Address{Index: index, Control: address.Control, Except: d.exclusionsFor(o.line, address, everywhere)}
}

func everywhere(*LineConfig) bool { return true }

// circularByLine returns the address under which a line's centre gets a circular, so that its own list is used (§ 10.12).
// As in § 9.3.3.3 it is that centre's name and the list's. A centre with no such list prints it for its own staff.
func (d *directory) circularByLine(centre outlet, address telegram.Address) string {
	line := centre.line
	circular := telegram.Address{Index: indexAt(line.Address, centre.list), Control: address.Control}
	circular.Except = d.exclusionsFor(line, address, func(other *LineConfig) bool { return other == line || d.isCentre(other) })
	// This stands for our own subscribers too. So it never comes back, even round a ring of centres.
	if !slices.Contains(circular.Except, d.Centre) {
		circular.Except = append(circular.Except, d.Centre)
	}
	if !fitsIndex(line.Address, centre.list) {
		return line.Address + "-" + d.Centre + " " + circular.String()
	}
	return circular.String()
}

// exclusionsFor returns an address's exclusions as another centre can read them. It may have no list of the
// same name, so one that is left out also goes as its members. Only the directions on some lines are given.
func (d *directory) exclusionsFor(centre *LineConfig, address telegram.Address, matters func(*LineConfig) bool) (except []string) {
	add := func(index string) {
		if !slices.Contains(except, index) {
			except = append(except, index)
		}
	}
	for _, excluded := range address.Except {
		unwanted, _ := d.lookUp(excluded, 0)
		if len(unwanted) == 0 {
			add(excluded)
		}
		for _, o := range unwanted {
			if o.list != "" {
				add(o.list)
			}
			if o.ship {
				add(indexAt(centre.Address, o.to.Target()))
			} else if o.line != nil && matters(o.line) {
				add(o.index)
			}
		}
	}
	return except
}

// isListedCentre reports whether an outlet is another centre itself, as a member of a list.
func (d *directory) isListedCentre(o outlet) bool {
	return o.list != "" && o.line != nil && d.isCentre(o.line) && d.placeOf(o) == o.line.Address
}

// mayBeFarList reports whether an outlet is another centre's name and more, as SOUPORTS is.
func (d *directory) mayBeFarList(member outlet) bool {
	if member.line == nil || !d.isCentre(member.line) {
		return false
	}
	direction, post := telegram.Split(d.placeOf(member))
	return direction == member.line.Address && post != ""
}

// farExclusions returns the exclusions that go along with such a member of a list. Its centre would
// refuse a name that it does not know, so it is given only those that lie beyond its line.
func (d *directory) farExclusions(member outlet, address telegram.Address) (except []string) {
	if !d.mayBeFarList(member) {
		return nil
	}
	for _, excluded := range address.Except {
		unwanted, _ := d.lookUp(excluded, 0)
		for _, o := range unwanted {
			if o.line == member.line && !slices.Contains(except, o.index) {
				except = append(except, o.index)
			}
		}
	}
	return except
}

func fitsIndex(centre, name string) bool {
	return indexAt(centre, name) == centre+inLettersOf(centre, name)
}

func inLettersOf(centre, name string) string {
	if telegram.WordsFor(centre) == telegram.Latin {
		return telegram.InLatin(name)
	}
	return name
}

// indexAt returns the name alone if the two are too long for one index.
func indexAt(centre, name string) string {
	name = inLettersOf(centre, name)
	if utf8.RuneCountInString(centre+name) > telegram.MaxIndex {
		return name
	}
	return centre + name
}

// ownLine marks a place on an earlier centre's own line. Another centre may have a line of the same name, as for its supervisor.
const ownLine = "own:"

// ownPlace names a place on a line of ours, for when a circular comes back to this centre.
func (d *directory) ownPlace(o outlet) string { return d.Centre + ":" + d.placeOf(o) }

// placesOf returns the places of some outlets, as other sites are told of them.
func (d *directory) placesOf(outlets []outlet) (places []string) {
	for _, o := range outlets {
		if isSameAtEverySite(o) || o.isAtAnotherSite() {
			places = append(places, d.placeOf(o))
		} else if o.line != nil {
			places = append(places, ownLine+d.placeOf(o), d.ownPlace(o))
		}
	}
	return places
}

// listsAsked names the lists that a circular's outlets come from and lead to, each after its centre, as in SOUPORTS.
// The centres themselves are not served, since another of their lists may yet be wanted.
func (d *directory) listsAsked(outlets []outlet) (places []string) {
	if len(outlets) == 0 || outlets[0].list == "" {
		return nil
	}
	places = append(places, d.Centre+outlets[0].list)
	for _, o := range outlets {
		switch {
		case o.line == nil || !d.isCentre(o.line):
		case d.isSiteCentre(o):
			places = append(places, o.line.Address+o.list)
		default:
			places = append(places, d.placesOf([]outlet{o})...)
		}
	}
	return places
}

// relayOf returns an empty one for a text that no other site has relayed.
func relayOf(heading *core.Telegram) core.Relay {
	if heading == nil || heading.Relay == nil {
		return core.Relay{}
	}
	return *heading.Relay
}

// placesToSkip returns those that an address excludes, or that earlier centres
// want skipped in the circular that it stands for.
func (d *directory) placesToSkip(address telegram.Address, earlier core.Relay) (places []string) {
	for _, excluded := range address.Except {
		unwanted, _ := d.lookUp(excluded, 0)
		places = append(places, d.placesOf(unwanted)...)
	}
	var lists [][]string
	for _, circular := range earlier.Circulars {
		if d.ownCircular(circular).String() == address.String() {
			lists = append(lists, circular.Skip)
		}
	}
	return append(places, inEvery(lists...)...)
}

// inEvery returns the places that all the lists have. If two circulars become one, it reaches whoever either would.
func inEvery(lists ...[]string) []string {
	if len(lists) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(lists[0]), func(place string) bool {
		return slices.ContainsFunc(lists[1:], func(list []string) bool { return !slices.Contains(list, place) })
	})
}

// isSameAtEverySite is not true of such an address as fec:all.
func isSameAtEverySite(o outlet) bool { return o.ship || o.to.Scheme() == "mail" }

// withoutServed leaves the centre's own staff in a list, since the copy that has come was for the centre.
func (d *directory) withoutServed(outlets []outlet, served []string) []outlet {
	isServed := map[string]bool{}
	for _, place := range served {
		isServed[place] = true
	}
	return slices.DeleteFunc(outlets, func(o outlet) bool {
		place := d.placeOf(o)
		isServedThere := o.isAtAnotherSite() && isServed[ownLine+place] || d.isSiteCentre(o) && isServed[place+o.list]
		return o.list != "" && place != d.Centre && (isServed[place] || isServed[d.ownPlace(o)] || isServedThere)
	})
}

// unmet returns the exclusions that only another centre can judge, and that have left nobody out here or before.
func (d *directory) unmet(address telegram.Address, earlier core.Relay) (except []string) {
	if len(address.Except) == 0 {
		return nil
	}
	members, _ := d.outletsOf(address.Index)
	for _, excluded := range address.Except {
		line, isSuch := d.centreOfName(excluded)
		unmetBefore := len(earlier.Circulars) == 0 ||
			slices.ContainsFunc(earlier.Circulars, func(c core.Circular) bool { return slices.Contains(c.Unmet, excluded) })
		if isSuch && line != nil && unmetBefore && !d.leavesOut(excluded, members) {
			except = append(except, excluded)
		}
	}
	return except
}

// usable drops the exclusions of another centre's address that mean nothing here. They are no slips, since
// that centre knew them. The unmet ones may be slips, so they stay, to be refused.
func (d *directory) usable(address telegram.Address, unmet []string) []string {
	members, _ := d.outletsOf(address.Index)
	return slices.DeleteFunc(address.Except, func(excluded string) bool {
		_, unknown := d.lookUp(excluded, 0)
		line, isSuch := d.centreOfName(excluded)
		isOursToJudge := isSuch && line == nil && slices.Contains(unmet, excluded)
		return !isOursToJudge && (unknown != nil || d.checkOwnName(excluded, members) != nil)
	})
}

// withoutEmptied drops a circular whose exclusions leave nobody, so that the other addresses of another centre's telegram get it.
func (d *directory) withoutEmptied(addresses []telegram.Address) []telegram.Address {
	rest := slices.DeleteFunc(slices.Clone(addresses), func(address telegram.Address) bool {
		_, err := d.expand(address)
		return errors.Is(err, errNobodyLeft)
	})
	if len(rest) == 0 {
		return addresses
	}
	return rest
}

// ownCircular returns our address for a circular that another site has sent to this centre.
func (d *directory) ownCircular(circular core.Circular) telegram.Address {
	address := telegram.Address{Index: d.Centre}
	parsed, err := telegram.ParseAddresses(circular.Address)
	if err != nil {
		return address
	}
	address.Control = parsed[0].Control
	if circular.For != "" {
		address.Index, address.Except = parsed[0].Index, parsed[0].Except
	} else if list, known := d.firstList(append([]string{parsed[0].Index}, circular.Inner...)); known {
		address.Index, address.Except = list, parsed[0].Except
	}
	address.Except = d.usable(address, circular.Unmet)
	return address
}

func (d *directory) firstList(names []string) (list string, known bool) {
	for _, name := range names {
		if list, known = d.groupNames.Find(name); known {
			break
		}
	}
	return list, known
}

// ownCirculars does the same for the addresses that another centre has sent by this line. An exclusion of that
// centre marks a circular, and stands for all that lies beyond it.
func (l *line) ownCirculars(addresses []telegram.Address) (own []telegram.Address) {
	d := l.centre.directory
	for _, address := range addresses {
		isMarked := slices.ContainsFunc(address.Except, func(excluded string) bool { return d.byUsualName(excluded) == l.Address })
		// With no mark the address is as its sender typed it, and nobody has yet judged a name of ours in it.
		var unmet []string
		if !isMarked {
			unmet = slices.Clone(address.Except)
		}
		address.Except = d.usable(address, unmet)
		if !isMarked {
			own = append(own, address)
			continue
		}
		address.Except = append(address.Except, l.Also...)
		// A long name follows ours, which then has the mark too.
		last := len(own) - 1
		followsOurs := last >= 0 && telegram.Is(own[last].Index, d.Centre) && len(own[last].Except) > 0
		_, isList := d.groupNames.Find(address.Index)
		switch {
		case followsOurs && isList:
			own[last] = address
		case followsOurs:
			own[last].Except = nil
		default:
			own = append(own, address)
		}
	}
	return own
}
