package telex

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
)

// maxParts is how many telegrams a longer text may be divided into.
const maxParts = 20

// partSize leaves room for the part's number, and for what a line's alphabet spells out.
const partSize = telegram.MaxText * 9 / 10

// Resolve checks an address line, such as "АРХЧШМ МРМЧШМ" or "РЬЦЗ-ВЛД".
func (s *Switch) Resolve(target string) (string, error) {
	if s.isITelexNumber(target) {
		return s.ITelex.Resolve(target)
	}
	addresses, err := telegram.ParseAddresses(target)
	if err != nil {
		return "", err
	}
	_, forMachine, fault := s.check(addresses)
	if fault != nil {
		return "", fault
	}
	if forMachine {
		return "", errors.New("only a centre's own lines can give it a command")
	}
	return addressLine(addresses), nil
}

func (s *Switch) isITelexNumber(target string) bool {
	if s.ITelex == nil || !dialled.MatchString(target) {
		return false
	}
	_, err := s.outletsOf(target)
	return err != nil
}

func addressLine(addresses []telegram.Address) string {
	words := make([]string, len(addresses))
	for i, address := range addresses {
		words[i] = address.String()
	}
	return strings.Join(words, " ")
}

// Outlets returns the addresses of other bridges that the config names.
func (s *Switch) Outlets() (outlets []core.Address) {
	for _, group := range s.Groups {
		for _, member := range group.To {
			if strings.Contains(member, ":") {
				outlets = append(outlets, core.Address(member))
			}
		}
	}
	for _, line := range s.Lines {
		if line.Site != "" {
			outlets = append(outlets, queueOf(&line, line.Address))
		}
	}
	return outlets
}

// queueOf returns where a line's copy waits.
func queueOf(line *LineConfig, addresses ...string) core.Address {
	if line.Site != "" {
		return core.Address("trunk:" + line.Site + "/" + Scheme + ":" + strings.Join(addresses, " + "+Scheme+":"))
	}
	return core.Address(Scheme + ":" + line.Address)
}

// A share is one copy, and the addresses that it carries (§ 9.2).
type share struct {
	outlet
	addresses []string
	relay     core.Relay
}

// addCircular notes an address that the copy stands for at another site.
func (sh *share) addCircular(circular core.Circular) {
	for i, known := range sh.relay.Circulars {
		if known.Address == circular.Address && known.For == circular.For && slices.Equal(known.Inner, circular.Inner) {
			sh.relay.Circulars[i].Skip = inEvery(known.Skip, circular.Skip)
			return
		}
	}
	sh.relay.Circulars = append(sh.relay.Circulars, circular)
}

// shares are the copies of one text, in the order that they were first needed.
type shares struct {
	list    []share
	places  map[destination]int // in list
	carried map[carriage]bool
	reached []outlet        // in full, so no other centre, and no list of one that went with an exclusion
	sent    map[string]bool // the places that have the text from an earlier copy of it
}

type destination struct {
	line *LineConfig
	to   core.Address
}

type carriage struct {
	destination
	address string
}

func (all *shares) add(o outlet, address string) *share {
	to := destination{o.line, o.to}
	place, known := all.places[to]
	if !known {
		place = len(all.list)
		all.list, all.places[to] = append(all.list, share{outlet: o}), place
	}
	if !all.carried[carriage{to, address}] {
		all.carried[carriage{to, address}] = true
		all.list[place].addresses = append(all.list[place].addresses, address)
	}
	return &all.list[place]
}

func (s *Switch) divide(targets []string, earlier core.Relay, sent map[string]bool) (*shares, error) {
	all := &shares{places: map[destination]int{}, carried: map[carriage]bool{}, sent: sent}
	for _, target := range targets {
		if s.isITelexNumber(target) {
			all.add(outlet{to: core.Address(SchemeITelex + ":" + target)}, target)
			continue
		}
		addresses, err := telegram.ParseAddresses(target)
		for i := 0; i < len(addresses) && err == nil; i++ {
			err = s.addShares(all, addresses[i], earlier)
		}
		if err != nil {
			return nil, err
		}
	}
	s.noteServed(all, earlier)
	return all, nil
}

// noteServed tells other sites of the places that have a copy, since their lists may have those too.
func (s *Switch) noteServed(all *shares, earlier core.Relay) {
	if len(all.carried) == 1 && len(earlier.Served) == 0 {
		return
	}
	served := sync.OnceValue(func() []string {
		return slices.Compact(slices.Sorted(slices.Values(slices.Concat(earlier.Served, s.placesOf(all.reached)))))
	})
	for i, sh := range all.list {
		if sh.isAtAnotherSite() {
			all.list[i].relay.Served = served()
		}
	}
}

// addShares passes over the places that earlier centres have served, or want skipped in this circular.
func (s *Switch) addShares(all *shares, address telegram.Address, earlier core.Relay) error {
	outlets, err := s.expand(address)
	skip := s.placesToSkip(address, earlier)
	if len(earlier.Served)+len(earlier.Circulars) > 0 {
		outlets = s.withoutServed(outlets, slices.Concat(earlier.Served, skip))
	}
	outlets = slices.DeleteFunc(outlets, func(o outlet) bool { return !s.goesOn(o) && all.sent[s.placeOf(o)] })
	onward := core.Circular{Skip: append(skip, s.listsAsked(outlets)...), Unmet: s.unmet(address, earlier)}
	for _, o := range outlets {
		switch {
		case s.isSiteCentre(o):
			// A site of the first release reads only the address, and prints the copy for its own staff.
			added := all.add(o, telegram.Address{Index: o.line.Address, Control: address.Control}.String())
			circular := onward
			circular.Address, circular.Inner = s.circularForSite(o, address).String(), o.inner
			added.addCircular(circular)
		case s.isListedCentre(o):
			all.add(o, s.circularByLine(o, address))
		default:
			s.addShare(all, o, address, onward)
		}
	}
	return err
}

// addShare leaves a control mark (§ 10.13) on an address that goes on to another centre, and so too the exclusions from a list of that centre's.
func (s *Switch) addShare(all *shares, o outlet, typed telegram.Address, circular core.Circular) {
	address := telegram.Address{Index: o.index, Control: typed.Control}
	switch {
	case o.list != "":
		address.Except = s.farExclusions(o, typed)
	case o.line != nil && s.isCentre(o.line):
		address.Except = s.exclusionsFor(o.line, typed, everywhere)
	case o.line != nil && o.line.Address != s.Centre:
		address.Except = typed.Except
	}
	shown := address.String()
	added := all.add(o, shown)
	mayBeList := s.mayBeFarList(o)
	if mayBeList && o.isAtAnotherSite() {
		circular.Address, circular.For = shown, shown
		if o.list != "" {
			circular.Address = s.circularForSite(o, typed).String()
		}
		added.addCircular(circular)
	}
	hasExclusions := len(address.Except) > 0 || mayBeList && len(typed.Except) > 0
	if !hasExclusions {
		all.reached = append(all.reached, o)
	}
	if typed.Control && o.line == nil {
		for _, chief := range s.post(o.index, 0, shiftChief, supervisor) {
			all.add(chief, shown)
		}
	}
}

// Distribute makes one copy for each line and each other outlet.
func (s *Switch) Distribute(text core.Delivery, targets []string) (copies []core.Delivery, _ error) {
	// A telegram has been checked where it was first taken.
	if text.Telegram == nil && len(text.Via) == 0 {
		addresses, _ := telegram.ParseAddresses(strings.Join(slices.DeleteFunc(slices.Clone(targets), s.isITelexNumber), " "))
		if _, err := s.checkTyped(addresses); err != nil {
			return nil, err
		}
	}
	all, err := s.divide(targets, relayOf(text.Telegram), s.sentByOtherWays(text))
	if err != nil {
		return nil, err
	}
	if text.Telegram != nil && text.Telegram.Failure != nil {
		// § 7.4: the operator must see to the most urgent.
		if text.Telegram.Failure.Priority == core.Distress {
			for _, o := range s.post(s.supervisorIndex(), 0, supervisor) {
				all.add(o, o.index)
			}
		}
		text.Text, text.Telegram = s.notSent(*text.Telegram), nil
	}
	heading := s.headingOf(text)
	for _, share := range all.list {
		more, err := s.copiesFor(share, text, heading)
		if err != nil {
			return nil, err
		}
		copies = append(copies, more...)
	}
	return copies, nil
}

// headingOf makes one for a text that has none. All its copies share it.
func (s *Switch) headingOf(text core.Delivery) core.Telegram {
	if text.Telegram != nil {
		return *text.Telegram
	}
	heading := core.Telegram{Taken: s.now()}
	// A delivery with nothing in it only tries an address.
	if !text.System && text.From+text.Subject+text.Text != "" {
		heading.Origin = s.nextOrigin(heading.Taken)
	}
	return heading
}

func (s *Switch) copiesFor(share share, d core.Delivery, heading core.Telegram) (copies []core.Delivery, _ error) {
	now, life := s.now(), d.Expires.Sub(d.Created)
	issued := d.Telegram == nil
	heading.Addresses = strings.Join(share.addresses, " ")
	heading.Relay = nil
	if len(share.relay.Served)+len(share.relay.Circulars) > 0 {
		heading.Relay = &share.relay
	}
	d.Telegram, d.To = &heading, share.to
	if share.line != nil {
		d.To, d.Expires = queueOf(share.line, share.addresses...), now.Add(life)
	}
	// Only a sender who can be told has the limit of § 7.4.
	if d.Priority == core.Distress && d.ReportTo != "" {
		d.Expires = now.Add(min(flashLimit, life))
	}
	if share.line == nil {
		if strings.Contains(heading.Addresses, " ") && !share.ship {
			d.Subject += " to " + heading.Addresses
		}
		return []core.Delivery{d}, nil
	}
	if issued && !d.System {
		d.Text = withSender(d)
	}
	parts := inParts(d.Text)
	if len(parts) > maxParts {
		return nil, fmt.Errorf("the text is too long: the limit is %d telegrams, or about %d characters", maxParts, maxParts*partSize)
	}
	for _, d.Text = range parts {
		copies = append(copies, d)
	}
	return copies, nil
}

// withSender heads a text that was no telegram with what a telegram's own text would say (§ 2.6.2).
func withSender(d core.Delivery) string {
	text := cmp.Or(strings.TrimSpace(d.Text), "-")
	if subject := strings.Join(strings.Fields(d.Subject), " "); subject != "" {
		text = "SUBJECT " + subject + "\n" + text
	}
	if d.From != "" {
		text = "FROM " + d.From + "\n" + text
	}
	return telegram.Defuse(text)
}

func inParts(text string) (parts []string) {
	if utf8.RuneCountInString(text) <= telegram.MaxText {
		return []string{text}
	}
	for rest := []rune(text); len(rest) > 0 && len(parts) <= maxParts; {
		end := min(partSize, len(rest))
		for cut := end; end < len(rest) && cut > partSize/2; cut-- {
			if rest[cut-1] == '\n' || rest[cut-1] == ' ' {
				end = cut
				break
			}
		}
		parts, rest = append(parts, string(rest[:end])), rest[end:]
	}
	for i, part := range parts {
		parts[i] = fmt.Sprintf("PART %d OF %d\n%s", i+1, len(parts), strings.TrimRight(part, " \n"))
	}
	return parts
}
