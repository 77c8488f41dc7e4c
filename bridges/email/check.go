package email

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core/station"
)

const checkTimeout = 20 * time.Second

// Check greets the relay and logs in, but sends no mail.
func (b *Bridge) Check(ctx context.Context, _ *station.Station) (string, error) {
	relay := b.config.Relay
	if relay == nil {
		return "no relay, so mail goes to " + b.config.Maildir, nil
	}
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	client, err := relay.connect(ctx, b.config.Domain)
	if err != nil {
		return "", fmt.Errorf("relay %s: %w", relay.Address, cmp.Or(ctx.Err(), err))
	}
	return "relay " + relay.Address + map[bool]string{true: " answers", false: " takes the login"}[relay.Username == ""], client.Quit()
}

// Check logs in to the IMAP server, but fetches nothing.
func (b *Inbox) Check(ctx context.Context, _ *station.Station) (string, error) {
	if b.config.IMAP == nil {
		return "takes mail for " + b.config.Domain, nil
	}
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	if _, err := b.config.IMAP.connect(ctx); err != nil {
		return "", fmt.Errorf("IMAP server %s: %w", b.config.IMAP.Address, cmp.Or(ctx.Err(), err))
	}
	return "IMAP server " + b.config.IMAP.Address + " takes the login", nil
}
