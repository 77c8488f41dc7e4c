package telex

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/spelling"
	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
)

// An outlet is where one address leads: a line, another bridge's address, or the switch itself.
type outlet struct {
	index   string // as its copy shows it
	line    *LineConfig
	to      core.Address
	ship    bool
	machine bool
	list    string   // the outermost that led to it, if any
	inner   []string // the lists between, from the outside in
}

func (o outlet) isAtAnotherSite() bool { return o.line != nil && o.line.Site != "" }

// The posts of §§ 8.1.3 and 8.3.2, as each kind of centre writes them.
var (
	supervisor = []string{"СУП", "SUP"}
	shiftChief = []string{"ЦКУ", "CKU", "OPR"}
)

// A directory knows where each address index leads.
type directory struct {
	Config
	directions     []string
	directionNames *spelling.Names
	lines          map[string]*LineConfig // the first of each direction
	otherNames     map[string]string      // gives the address that each stands for
	groups         map[string]Group
	groupNames     *spelling.Names
	callsigns      func() []string
	fleet          atomic.Pointer[fleet]
}

// A fleet is the call signs as they last were, indexed.
type fleet struct {
	callsigns []string
	names     *spelling.Names
}

func newDirectory(config Config, callsigns func() []string) *directory {
	d := &directory{Config: config, lines: map[string]*LineConfig{}, groups: map[string]Group{}, directions: []string{config.Centre}, callsigns: callsigns}
	d.otherNames = map[string]string{}
	for i := range config.Lines {
		line := &config.Lines[slices.IndexFunc(config.Lines, func(l LineConfig) bool { return l.Address == config.Lines[i].Address })]
		for _, direction := range slices.Concat([]string{line.Address}, config.Lines[i].OtherNames, config.Lines[i].Also) {
			d.lines[direction], d.directions = line, append(d.directions, direction)
		}
		for _, name := range config.Lines[i].OtherNames {
			d.otherNames[name] = line.Address
		}
	}
	for _, group := range slices.Backward(config.Groups) {
		d.groups[group.Index] = group
	}
	d.directionNames, d.groupNames = spelling.NewNames(d.directions), spelling.NewNames(slices.Collect(maps.Keys(d.groups)))
	d.fleet.Store(&fleet{names: spelling.NewNames(nil)})
	return d
}

// updateFleet comes once before each address is looked up, and not for each member of a circular.
func (d *directory) updateFleet() {
	if callsigns := d.callsigns(); !slices.Equal(callsigns, d.fleet.Load().callsigns) {
		d.fleet.Store(&fleet{callsigns, spelling.NewNames(callsigns)})
	}
}

// outletsOf returns where one index leads.
func (d *directory) outletsOf(index string) ([]outlet, error) {
	d.updateFleet()
	return d.lookUp(index, 0)
}

func (d *directory) lookUp(index string, depth int) ([]outlet, error) {
	if outlets, found, err := d.local(index, index, depth); found {
		return outlets, err
	}
	typed, post := telegram.Split(index)
	direction, known := d.directionNames.Find(typed)
	if !known {
		return nil, fmt.Errorf("%s is not an address here: it must start with one of %s, or be a ship or a circular", index, d.someDirections())
	}
	index = direction + post
	if direction == d.Centre && post != "" {
		if outlets, found, err := d.atCentre(index, post, depth); found {
			return outlets, err
		}
	}
	if line := d.lines[direction]; line != nil {
		return []outlet{{index: index, line: line}}, nil
	}
	return nil, fmt.Errorf("%s is not an address here: %s must be followed by a ship, a line or a circular", index, d.Centre)
}

func (d *directory) someDirections() string {
	const most = 8
	if len(d.directions) > most {
		return strings.Join(d.directions[:most], ", ") + " and the other directions"
	}
	return strings.Join(d.directions, ", ")
}

// local finds the names that need no direction.
func (d *directory) local(index, name string, depth int) (_ []outlet, found bool, _ error) {
	if group, found := d.groupNames.Find(name); found {
		outlets, err := d.members(d.groups[group], depth)
		// A post that is shared between lines is no circular.
		if telegram.Is(group, supervisor...) || telegram.Is(group, shiftChief...) {
			return outlets, true, err
		}
		for i := range outlets {
			if outlets[i].list != "" {
				outlets[i].inner = slices.Insert(outlets[i].inner, 0, outlets[i].list)
			}
			outlets[i].list = group
		}
		return outlets, true, err
	}
	if callsign := d.ship(name); callsign != "" {
		return []outlet{{index: index, to: (&core.Ship{Callsign: callsign}).Mailbox(), ship: true}}, true, nil
	}
	if _, hasLine := d.directionNames.Find(name); hasLine {
		return nil, false, nil
	}
	if telegram.Is(name, supervisor...) {
		return d.post(index, depth, supervisor), true, nil
	}
	if telegram.Is(name, shiftChief...) {
		return d.post(index, depth, shiftChief, supervisor), true, nil
	}
	return nil, false, nil
}

// ship takes a call sign in Russian letters only if it has a look-alike for each: others are posts.
func (d *directory) ship(name string) string {
	callsign, _ := d.fleet.Load().names.Find(name)
	if strings.ContainsFunc(name, func(r rune) bool { return r > 'Z' && !strings.ContainsRune("АВЕКМНОРСТУХ", r) }) && d.lines[d.Centre] != nil {
		return ""
	}
	return callsign
}

// atCentre finds what follows the centre's own direction.
func (d *directory) atCentre(index, post string, depth int) (_ []outlet, found bool, _ error) {
	if telegram.Is(post, telegram.Russian.Machine) {
		return []outlet{{index: index, machine: true}}, true, nil
	}
	if outlets, found, err := d.local(index, post, depth); found {
		return outlets, true, err
	}
	if direction, _ := d.directionNames.Find(post); d.lines[direction] != nil {
		return []outlet{{index: index, line: d.lines[direction]}}, true, nil
	}
	// § 9.3.3.3: the shift chief hands out a fleet's most urgent circulars.
	if letters := []rune(post); len(letters) > 2 && telegram.Is(string(letters[:2]), "СС") {
		if _, isFleet := d.groupNames.Find(string(letters[2:])); isFleet {
			return d.post(index, depth, shiftChief, supervisor), true, nil
		}
	}
	return nil, false, nil
}

func (d *directory) supervisorIndex() string {
	return d.Centre + map[bool]string{true: "СУП", false: "SUP"}[telegram.WordsFor(d.Centre) == telegram.Russian]
}

// post finds the first of some posts that has a line or a group, or else the operator.
func (d *directory) post(index string, depth int, posts ...[]string) (outlets []outlet) {
	for _, name := range slices.Concat(posts...) {
		if line := d.lines[name]; line != nil {
			return []outlet{{index: index, line: line}}
		}
		if group, listed := d.groups[name]; listed {
			outlets, _ = d.members(group, depth)
			return outlets
		}
	}
	for _, to := range d.Operator {
		if to.Scheme() != Scheme {
			outlets = append(outlets, outlet{index: index, to: to})
		} else if members, err := d.members(Group{index, []string{string(to)}}, depth); err == nil {
			outlets = append(outlets, members...)
		}
	}
	return outlets
}

func (d *directory) members(group Group, depth int) (outlets []outlet, _ error) {
	const deepest = 4
	if depth == deepest {
		return nil, fmt.Errorf("%s lists itself, or lies more than %d lists deep", group.Index, deepest)
	}
	for _, member := range group.To {
		if member = strings.TrimPrefix(member, Scheme+":"); strings.Contains(member, ":") {
			outlets = append(outlets, outlet{index: group.Index, to: core.Address(member)})
			continue
		}
		if strings.Contains(member, "@") {
			return nil, fmt.Errorf("%s needs its scheme: write mail:%[1]s", member)
		}
		more, err := d.lookUp(strings.ToUpper(member), depth+1)
		if err != nil {
			return nil, err
		}
		outlets = append(outlets, more...)
	}
	return outlets, nil
}

// check returns the first address that leads nowhere, as a fault.
func (d *directory) check(addresses []telegram.Address) (bad telegram.Address, forMachine bool, _ *telegram.Fault) {
	for _, address := range addresses {
		outlets, err := d.expand(address)
		if slices.ContainsFunc(outlets, func(o outlet) bool { return o.machine }) {
			if forMachine = true; len(addresses)+len(outlets) > 2 {
				err = fmt.Errorf("%s takes commands, so it must be the only address", address.Index)
			}
		}
		if err != nil {
			return address, false, &telegram.Fault{Code: telegram.BadAddress, Line: address.Line, Advice: err.Error()}
		}
	}
	return bad, forMachine, nil
}

// checkAsTyped is check for addresses that no other centre has dealt with.
func (d *directory) checkAsTyped(addresses []telegram.Address) (bad telegram.Address, forMachine bool, fault *telegram.Fault) {
	if bad, forMachine, fault = d.check(addresses); fault != nil {
		return bad, forMachine, fault
	}
	bad, err := d.checkTyped(addresses)
	if err != nil {
		return bad, false, &telegram.Fault{Code: telegram.BadAddress, Line: bad.Line, Advice: err.Error()}
	}
	return bad, forMachine, nil
}

// isForUs reports whether an index is one that another centre's own telegrams have for this one.
func (d *directory) isForUs(index string) bool {
	direction, post := telegram.Split(index)
	return telegram.Is(direction, d.Centre) && (post == "" || post == "RJ")
}

// withPriority counts a list as several addresses (§ 2.5.1).
func (d *directory) withPriority(t telegram.Telegram) telegram.Telegram {
	if !t.Unmarked {
		return t
	}
	if outlets, _ := d.expand(t.Addresses[0]); len(outlets) > 1 {
		t.Priority = core.Low
	}
	return t
}
