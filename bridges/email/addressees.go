package email

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// postmaster is the address that every mail domain must have (RFC 5321 § 4.5.1).
const postmaster = "postmaster"

var errNoShip = refusal{550, "it names no ship: start its subject with the ship's call sign and a colon"}

// shipAt finds the ship that an address names: CALLSIGN@domain, or the station's own with +CALLSIGN.
func (b *Inbox) shipAt(address string) (core.Ship, bool) {
	name, domain, hasDomain := strings.Cut(address, "@")
	name, tag, _ := strings.Cut(name, "+")
	if b.isOwn(address) && tag != "" {
		return b.ship(tag)
	}
	ship, known := b.ship(name)
	return ship, known && (strings.EqualFold(domain, b.config.Domain) || !hasDomain && strings.EqualFold(name, postmaster))
}

func (b *Inbox) isOwn(address string) bool {
	return b.config.From != "" && sameMailbox(address, b.config.From)
}

// isShared is true of the station's own address with no tag added.
func (b *Inbox) isShared(address string) bool {
	return b.config.From != "" && strings.EqualFold(address, b.config.From)
}

// ship also finds a Forward, as a ship that prints Cyrillic, since the same rules admit mail to both.
func (b *Inbox) ship(name string) (core.Ship, bool) {
	if forward := b.forward(name); forward != nil {
		return core.Ship{Callsign: strings.ToUpper(forward.Name), Senders: forward.Senders, Alphabet: code.MTK2}, true
	}
	return b.station.Ship(name)
}

func (b *Inbox) forward(name string) *Forward {
	if i := slices.IndexFunc(b.config.Forwards, func(f Forward) bool { return strings.EqualFold(f.Name, name) }); i >= 0 {
		return &b.config.Forwards[i]
	}
	if strings.EqualFold(name, postmaster) {
		return &Forward{Name: postmaster, Senders: []string{"*"}, To: []core.Address{"mailbox:OPERATOR"}}
	}
	return nil
}

// destinations are where the mail of a ship, or of a Forward, goes.
func (b *Inbox) destinations(ship core.Ship) []core.Address {
	if forward := b.forward(ship.Callsign); forward != nil {
		return forward.To
	}
	return []core.Address{ship.Mailbox()}
}

// withShip adds a ship to a list, once.
func withShip(ships []core.Ship, ship core.Ship) []core.Ship {
	if slices.ContainsFunc(ships, func(other core.Ship) bool { return other.Callsign == ship.Callsign }) {
		return ships
	}
	return append(ships, ship)
}

var (
	// A blind copy is named only by what the servers add.
	addresseeFields = strings.Fields("To Cc Bcc Resent-To Delivered-To X-Delivered-To X-Original-To Envelope-To X-Envelope-To")
	receivedFor     = regexp.MustCompile(`(?i)\bfor (<?\S+@[^\s;]+)`)
	namedAddress    = regexp.MustCompile(`(\w+)["']* *<([^<>]+)>`)
	subjectLabels   = regexp.MustCompile(`^(?:\s*\[[^\]]*\]|\s*[^\s:]+(?:, [^\s:]+)* ?:)+`)
)

// namedShips finds the ships of a mail that came to a shared address. It takes the surest sign that names any:
// their own addresses, "anything+CALLSIGN@…", "CALLSIGN:" at the start of the subject, the name in To or Cc,
// or the mail that it answers.
func (b *Inbox) namedShips(a *arrival) ([]core.Ship, error) {
	addresses := a.addressees()
	var tags []string
	for _, address := range addresses {
		name, _, _ := strings.Cut(address, "@")
		_, tag, _ := strings.Cut(name, "+")
		tags = append(tags, tag)
	}
	ships := shipsOf(addresses, b.shipAt)
	if len(ships) > 0 && slices.ContainsFunc(slices.Concat(a.Header.Addresses("To"), a.Header.Addresses("Cc")), b.isShared) {
		return b.withShipsAtSharedAddress(ships, a)
	}
	// A mistyped call sign must not leave the mail to a weaker sign, which may name another ship.
	if len(ships) > 0 || b.mistypedAddress(addresses) != "" {
		return ships, nil
	}
	for _, ships := range [][]core.Ship{shipsOf(tags, b.ship), b.shipsInSubject(a.subject), shipsOf(b.ownNames(a), b.ship)} {
		if len(ships) > 0 {
			return ships, nil
		}
	}
	sent, err := b.sentBy("")
	return shipsOf([]string{b.askerOf(a, sent)}, b.ship), err
}

// withShipsAtSharedAddress is for a mail to some ships' own addresses and to the shared one too, as a reply with a copy is.
// It takes the surest sign that names a further ship.
func (b *Inbox) withShipsAtSharedAddress(ships []core.Ship, a *arrival) ([]core.Ship, error) {
	sent, err := b.sentBy("")
	if err != nil {
		return nil, err
	}
	mail, _ := a.answered(sent)
	addressed := len(ships)
	for _, named := range [][]core.Ship{b.shipsInSubject(a.subject), shipsOf(b.ownNames(a), b.ship), shipsOf([]string{mail.ship}, b.ship)} {
		for _, ship := range named {
			ships = withShip(ships, ship)
		}
		if len(ships) > addressed {
			break
		}
	}
	return ships, nil
}

// mistypedAddress returns an addressee that is the station's own address with a tag that is no ship's, or "".
func (b *Inbox) mistypedAddress(addressees []string) string {
	for _, address := range addressees {
		_, known := b.shipAt(address)
		isTagged := subaddress.MatchString(address) && !b.isShared(address)
		if !known && isTagged && b.isOwn(address) {
			return address
		}
	}
	return ""
}

// noShipAt is the refusal of a mail for a mistyped address or, if that is empty, for no ship at all.
func noShipAt(address string) error {
	if address == "" {
		return errNoShip
	}
	return refusal{550, fmt.Sprintf("%.80s names no ship here: check the call sign", address)}
}

// ownNames are those that To and Cc give the station's own address. An address book keeps a ship as "UFGE" <station@…>.
func (b *Inbox) ownNames(a *arrival) (names []string) {
	for _, found := range namedAddress.FindAllStringSubmatch(a.Header.Get("To")+", "+a.Header.Get("Cc"), -1) {
		if b.isOwn(found[2]) && !strings.EqualFold(found[1], postmaster) {
			names = append(names, found[1])
		}
	}
	return names
}

// shipsInSubject takes the first run of call signs. One further on belongs to a subject that has been forwarded.
func (b *Inbox) shipsInSubject(subject string) (ships []core.Ship) {
	isSeparator := func(r rune) bool { return strings.ContainsRune(" :,[]", r) }
	for _, label := range strings.FieldsFunc(subjectLabels.FindString(subject), isSeparator) {
		ship, known := b.ship(label)
		if known && !strings.EqualFold(label, postmaster) { // some bounces are labelled so
			ships = withShip(ships, ship)
		} else if len(ships) > 0 {
			break
		}
	}
	return ships
}

func shipsOf(names []string, find func(string) (core.Ship, bool)) (ships []core.Ship) {
	for _, name := range names {
		if ship, known := find(name); known {
			ships = withShip(ships, ship)
		}
	}
	return ships
}

func (a *arrival) addressees() (addresses []string) {
	for _, field := range addresseeFields {
		addresses = append(addresses, a.Header.Addresses(field)...)
	}
	for _, found := range receivedFor.FindAllStringSubmatch(strings.Join(a.Header.All("Received"), " "), -1) {
		addresses = append(addresses, mailfile.Addresses(found[1])...)
	}
	return addresses
}

// askerOf returns the call sign of the ship whose mail this one answers, or "".
func (b *Inbox) askerOf(a *arrival, sent []sentMail) string {
	if mail, answers := a.answered(sent); answers {
		return mail.ship
	}
	if a.isBounce(false) {
		mail, returned := a.returned(sent, b.config.Domain)
		ship, _ := b.ship(mail.ship)
		if returned && (!mail.guessed || a.isBounce(history{sent: sent}.permittedAs(ship, a) != "")) {
			return mail.ship
		}
	}
	// A robot may answer the From address, and quote nothing. That will do if only one ship has asked it.
	asker := ""
	for _, mail := range sent {
		asked := mail.To.Target()
		isRobot := isAliasOf(a.from(), asked) || a.isAutomatic() && sameMailbox(a.from(), asked)
		switch {
		case !isRobot || time.Since(mail.Created) >= robotWindow:
		case asker != "" && asker != mail.ship:
			return ""
		default:
			asker = mail.ship
		}
	}
	return asker
}
