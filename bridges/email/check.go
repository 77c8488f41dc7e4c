package email

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"time"

	"github.com/emersion/go-smtp"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/loopback"
)

const checkTimeout = 20 * time.Second

// Check greets the relay, logs in and tries a sender, but sends no mail.
func (b *Bridge) Check(ctx context.Context, s *station.Station) (string, error) {
	relay := b.config.Relay
	if relay == nil {
		return "no relay, so mail goes to " + b.config.Maildir, nil
	}
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	client, err := relay.connect(ctx, b.config.Domain)
	if err == nil && s != nil && len(s.Ships()) > 0 {
		err = b.checkSender(client, s.Ships()[0])
	}
	if err != nil {
		return "", relay.explain(ctx, err)
	}
	if !b.config.SendAsStation && judgesAfterData.MatchString(relay.Address) {
		return "relay " + relay.Address + " answers, but checks the sender's address only when a mail is sent; " + adviseSendAs, client.Quit()
	}
	if relay.Username == "" {
		return "relay " + relay.Address + " answers", client.Quit()
	}
	return "relay " + relay.Address + " accepts the login", client.Quit()
}

// judgesAfterData are relays that refuse or rewrite a foreign sender only once they have the whole mail.
var judgesAfterData = regexp.MustCompile(`(?i)(^|\.)(office365|outlook|fastmail|gmail)\.com:`)

// checkSender goes as far as a recipient, since Postfix keeps its refusal of a sender until then.
func (b *Bridge) checkSender(client *smtp.Client, ship core.Ship) error {
	try := func(sender string) error {
		err := client.Mail(sender, nil)
		if err == nil {
			err = client.Rcpt(b.config.From.Address, nil)
		}
		return cmp.Or(err, client.Reset())
	}
	from, _ := b.sender(core.Delivery{Handling: core.Handling{Ship: ship.Callsign}})
	err := try(from.Address)
	switch {
	case b.config.SendAsStation && err != nil && senderRefused.MatchString(err.Error()):
		return fmt.Errorf("it refuses mail from %s (%w): set from under [email] to the account's own address", from.Address, err)
	case b.config.SendAsStation:
	case err != nil && (senderRefused.MatchString(err.Error()) || try(b.config.From.Address) == nil):
		return fmt.Errorf("it refuses mail from %s (%w); %s", from.Address, err, adviseSendAs)
	}
	return nil
}

// Check logs in to the IMAP server, but fetches nothing.
func (b *Inbox) Check(ctx context.Context, _ *station.Station) (string, error) {
	advice := ""
	if b.config.Resolver == nil && (b.config.IMAP != nil || b.config.SMTP != nil && !loopback.IsAddress(b.config.SMTP.Listen)) {
		advice = "; anyone can forge a sender, so set verify_senders = true under [email]"
	}
	if b.config.IMAP == nil {
		return "takes mail for " + b.config.Domain + advice, nil
	}
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	if _, _, err := b.config.IMAP.connect(ctx); err != nil {
		return "", fmt.Errorf("IMAP server %s: %w", b.config.IMAP.Address, cmp.Or(ctx.Err(), err))
	}
	return "IMAP server " + b.config.IMAP.Address + " accepts the login" + advice, nil
}
