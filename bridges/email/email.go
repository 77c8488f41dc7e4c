// Package email is the bridge to Internet mail.
package email

import (
	"cmp"
	"context"
	"fmt"
	"net/mail"
	"regexp"
	"strings"
	"unicode"

	"github.com/sitorgate/sitorgate/core"
)

// Scheme starts the bridge's addresses: "mail:skipper@example.org".
const Scheme = "mail"

// Config describes the bridge.
type Config struct {
	From   mail.Address // sitorgate@localhost if empty
	Domain string       // the station's own name; that of From if empty
	Relay  *Relay       // nil puts mail in Maildir
	// Maildir is a folder, made when the first mail goes there.
	Maildir string
}

// A Bridge delivers mail. It implements core.Bridge.
type Bridge struct{ config Config }

// New returns a bridge.
func New(config Config) *Bridge {
	config.From.Address = cmp.Or(config.From.Address, "sitorgate@localhost")
	config.Domain = cmp.Or(config.Domain, domainOf(config.From.Address))
	return &Bridge{config}
}

// ParseAddress reads one mail address, with or without a name.
func ParseAddress(text string) (mail.Address, error) {
	const longest = 254 // RFC 5321 § 4.5.3.1.3
	address, err := mail.ParseAddress(text)
	if err != nil || strings.ContainsFunc(text, unicode.IsControl) || len(address.Address) > longest {
		return mail.Address{}, fmt.Errorf("%.80q is not a mail address: write one, as in name@example.org", text)
	}
	if strings.ContainsFunc(address.Address, func(r rune) bool { return r > unicode.MaxASCII || strings.ContainsRune(` "<>`, r) }) {
		return mail.Address{}, fmt.Errorf("%.80q has characters that not every mail server takes: use plain ASCII, and the xn-- form of a domain", text)
	}
	return *address, nil
}

func domainOf(address string) string { return address[strings.LastIndexByte(address, '@')+1:] }

var (
	typedAt    = regexp.MustCompile(`(?i)\( *AT? *\)`)
	typedSigns = strings.NewReplacer("(at)", "@", "(a)", "@", "(underscore)", "_", "(u)", "_", "(plus)", "+", "(p)", "+")
)

// Resolve returns the bare address. It also reads one as a teleprinter can type it.
func (*Bridge) Resolve(target string) (string, error) {
	if !strings.Contains(target, "@") && typedAt.MatchString(target) {
		target = typedSigns.Replace(strings.ToLower(strings.Join(strings.Fields(target), "")))
	}
	address, err := ParseAddress(target)
	return address.Address, err
}

// sender is the ship's own address for a ship's mail, so that a reply finds it.
func (b *Bridge) sender(delivery core.Delivery) *mail.Address {
	if delivery.Ship == "" {
		return &b.config.From
	}
	return &mail.Address{Name: delivery.Ship, Address: strings.ToLower(delivery.Ship) + "@" + b.config.Domain}
}

// Domain returns the one that ships' addresses are at.
func (b *Bridge) Domain() string { return b.config.Domain }

// Deliver hands a mail to the relay, or files it.
func (b *Bridge) Deliver(ctx context.Context, delivery core.Delivery) error {
	content, err := b.compose(delivery)
	if err != nil {
		return core.Permanent(err)
	}
	if b.config.Relay == nil {
		return fileInMaildir(b.config.Maildir, delivery, content)
	}
	returnPath := b.sender(delivery).Address
	if delivery.System {
		returnPath = "" // RFC 5321 § 4.5.5: a report cannot bounce
	}
	return b.config.Relay.send(ctx, b.config.Domain, returnPath, delivery, content)
}
