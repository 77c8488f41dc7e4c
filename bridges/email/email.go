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
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/mailerror"
	"github.com/sitorgate/sitorgate/internal/mailfile"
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
	// SendAsStation sends a ship's mail from From, for a relay that takes no other sender.
	SendAsStation bool
	// ReplyByTag then asks for replies at From with +CALLSIGN, for a station that has only that mailbox.
	ReplyByTag bool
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
	if domain := domainOf(address.Address); !isASCII(domain) {
		if encoded, err := idna.Lookup.ToASCII(domain); err == nil {
			address.Address = strings.TrimSuffix(address.Address, domain) + encoded
		}
	}
	if strings.ContainsFunc(address.Address, func(r rune) bool { return r > unicode.MaxASCII || strings.ContainsRune(` "<>`, r) }) {
		return mail.Address{}, fmt.Errorf("%.80q has characters that not every mail server takes: use plain ASCII before the @", text)
	}
	return *address, nil
}

func isASCII(text string) bool { return utf8.RuneCountInString(text) == len(text) }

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

// sender returns a mail's From, and the Reply-To that finds its ship if From does not.
func (b *Bridge) sender(delivery core.Delivery) (from, replyTo *mail.Address) {
	if delivery.Ship == "" {
		return &b.config.From, nil
	}
	ship := &mail.Address{Name: delivery.Ship, Address: strings.ToLower(delivery.Ship) + "@" + b.config.Domain}
	if !b.config.SendAsStation {
		return ship, nil
	}
	if b.config.ReplyByTag {
		ship.Address = strings.Replace(b.config.From.Address, "@", "+"+strings.ToLower(delivery.Ship)+"@", 1)
	}
	return &mail.Address{Name: delivery.Ship, Address: b.config.From.Address}, ship
}

// Domain returns the one that ships' addresses are at.
func (b *Bridge) Domain() string { return b.config.Domain }

const adviseSendAs = `if the relay lets the account send only as itself, set send_as = "station" under [email]`

var senderRefused = regexp.MustCompile(`(?i)sender|send ?as|not owned|from address`)

// Deliver hands a mail to the relay, or files it.
func (b *Bridge) Deliver(ctx context.Context, delivery core.Delivery) error {
	content, err := b.compose(delivery)
	if err != nil {
		return core.Permanent(err)
	}
	if b.config.Relay == nil {
		// The file is named after the delivery, so a repeat replaces it.
		return mailfile.FileInMaildir(b.config.Maildir, fmt.Sprintf("%d.%s.sitorgate", delivery.Created.Unix(), delivery.Key), content)
	}
	from, _ := b.sender(delivery)
	returnPath := from.Address
	if delivery.System && !b.config.SendAsStation {
		returnPath = "" // RFC 5321 § 4.5.5: a report cannot bounce
	}
	err = b.config.Relay.send(ctx, b.config.Domain, returnPath, delivery, content)
	if core.IsPermanent(err) && returnPath != b.config.From.Address && senderRefused.MatchString(err.Error()) {
		return fmt.Errorf("%w%s%s", err, mailerror.ToOperator, adviseSendAs)
	}
	return err
}
