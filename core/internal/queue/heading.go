package queue

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
)

// This file is all that the station knows of a core.Telegram, the heading that a switch gives a text.
// It is here, and not in a bridge, because any Switch may rely on it, and
// because a site with no switch must carry the heading back to the site that has one.

// Redirected gives a copy of a message the heading of its envelope. If a hook chose the address of a
// text that has one, the copy stands in for the sender's own, and so has its priority and its reports too.
func Redirected(out Outgoing, envelope core.Envelope, byHook bool) Outgoing {
	out.Telegram = envelope.Telegram
	if byHook && envelope.Telegram != nil {
		out.Handling, out.Priority = envelope.Handling, envelope.Priority
	}
	return out
}

// addressee names where a delivery was going, as its sender wrote that.
func addressee(d core.Delivery) string {
	target := d.To.Target()
	// Its sender knows nothing of the site that it was following its ship to.
	if _, mailbox, found := strings.Cut(target, "/mailbox:"); found && d.Moves > 0 {
		target = mailbox
	}
	if d.Telegram == nil {
		return target
	}
	return cmp.Or(d.Telegram.Addresses, target)
}

// withoutAddresses makes a report name only the one address that failed.
func withoutAddresses(handling core.Handling) core.Handling {
	if handling.Telegram != nil {
		handling.Telegram = new(*handling.Telegram)
		handling.Telegram.Addresses = ""
	}
	return handling
}

// failedHeading gives the facts from which the sender's switch words its notice.
func failedHeading(d core.Delivery, expired bool) *core.Telegram {
	if d.Telegram == nil {
		return nil
	}
	heading := *d.Telegram
	heading.Failure = &core.Failure{To: addressee(d), Priority: d.Priority, Length: utf8.RuneCountInString(d.Text), Expired: expired, Reason: d.LastError}
	return &heading
}

// headingInKey returns what a heading adds to a key. A switch's copies come in
// thousands, and keys that rise keep their index's writes on a few pages.
func headingInKey(d core.Delivery) (prefix, identity string) {
	if d.Telegram == nil {
		return "", ""
	}
	return fmt.Sprintf("t%08x", max(d.MessageID, 0)), d.Telegram.Addresses
}
