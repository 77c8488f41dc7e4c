package email

import (
	"regexp"
	"slices"
	"strings"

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
	subjectLabels   = regexp.MustCompile(`^(?:\s*\[[^\]]*\]|\s*[^\s:]+ ?:)+`)
)

// namedShips finds the ships of a mail that came to a shared address: by their own, by
// "anything+CALLSIGN@…", by "CALLSIGN:" at the start of the subject, or by the mail that it answers.
func (b *Inbox) namedShips(a *arrival) (ships []core.Ship, err error) {
	add := func(ship core.Ship, known bool) {
		if known {
			ships = withShip(ships, ship)
		}
	}
	var addresses []string
	for _, field := range addresseeFields {
		addresses = append(addresses, a.Header.Addresses(field)...)
	}
	for _, found := range receivedFor.FindAllStringSubmatch(strings.Join(a.Header.All("Received"), " "), -1) {
		addresses = append(addresses, mailfile.Addresses(found[1])...)
	}
	for _, address := range addresses {
		name, _, _ := strings.Cut(address, "@")
		_, tag, _ := strings.Cut(name, "+")
		add(b.shipAt(address))
		add(b.ship(tag))
	}
	for _, label := range strings.FieldsFunc(subjectLabels.FindString(a.subject), func(r rune) bool { return strings.ContainsRune(" :[]", r) }) {
		if len(ships) == 0 && !strings.EqualFold(label, postmaster) { // some bounces are labelled so
			add(b.ship(label))
		}
	}
	if len(ships) > 0 {
		return ships, nil
	}
	sent, err := b.sentBy("")
	if mail, answers := a.answered(sent); answers {
		add(b.ship(mail.ship))
	} else if mail, returned := a.returned(sent); returned {
		add(b.ship(mail.ship))
	}
	return ships, err
}
