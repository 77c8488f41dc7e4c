package email

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/emersion/go-imap/v2"
	"github.com/emersion/go-imap/v2/imapclient"

	"github.com/sitorgate/sitorgate/internal/pause"
)

// IMAPConfig describes a mailbox elsewhere, for a station that cannot take port 25.
type IMAPConfig struct {
	Address, Folder    string
	ImplicitTLS        bool // otherwise STARTTLS is required
	Username, Password string
	Authorities        *x509.CertPool
	Every              time.Duration // a minute if zero
	Token              *TokenCommand // in place of Password
}

// ParseIMAP reads imaps://HOST[:PORT][/FOLDER], or the same with imap for STARTTLS.
func ParseIMAP(text string) (*IMAPConfig, error) {
	address, err := url.Parse(text)
	if err != nil || address.Hostname() == "" || address.Scheme != "imap" && address.Scheme != "imaps" {
		return nil, errors.New("write the server as imaps://HOST, or imap://HOST for STARTTLS, with /FOLDER if not the inbox")
	}
	config := &IMAPConfig{ImplicitTLS: address.Scheme == "imaps", Folder: cmp.Or(strings.Trim(address.Path, "/"), "INBOX"), Username: address.User.Username()}
	config.Password, _ = address.User.Password()
	config.Address = net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), map[bool]string{false: "143", true: "993"}[config.ImplicitTLS]))
	return config, nil
}

func (b *Inbox) poll(ctx context.Context) {
	for reported := (time.Time{}); ctx.Err() == nil; {
		switch err := b.fetch(ctx); {
		case err == nil:
			reported = time.Time{}
			b.pollTrouble.Store(nil)
		case time.Since(reported) > time.Hour && ctx.Err() == nil:
			reported = time.Now()
			b.pollTrouble.Store(&err)
			b.station.Log().Error("cannot fetch mail; it will be tried again", "server", b.config.IMAP.Address, "error", err)
		}
		pause.For(ctx, cmp.Or(b.config.IMAP.Every, time.Minute))
	}
}

func (c *IMAPConfig) connect(ctx context.Context) (client *imapclient.Client, folder *imap.SelectData, err error) {
	conn, settings, err := dial(ctx, c.Address, c.Authorities)
	if err != nil {
		return nil, nil, err
	}
	if c.ImplicitTLS {
		client = imapclient.New(tls.Client(conn, settings), nil)
	} else if client, err = imapclient.NewStartTLS(conn, &imapclient.Options{TLSConfig: settings}); err != nil {
		return nil, nil, fmt.Errorf("STARTTLS failed, so the password was not sent (if the port expects TLS from the start, use imaps://): %w", err)
	}
	if err = c.logIn(ctx, client); err == nil {
		folder, err = client.Select(c.Folder, nil).Wait()
	}
	return client, folder, err
}

func (c *IMAPConfig) logIn(ctx context.Context, client *imapclient.Client) error {
	if c.Token == nil {
		return client.Login(c.Username, c.Password).Wait()
	}
	mechanism, err := c.Token.client(ctx, c.Username)
	if err != nil {
		return err
	}
	return client.Authenticate(mechanism)
}
