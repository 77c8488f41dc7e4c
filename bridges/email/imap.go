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

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// IMAPConfig describes a mailbox elsewhere, for a station that cannot take port 25.
type IMAPConfig struct {
	Address, Folder    string
	ImplicitTLS        bool // otherwise STARTTLS is required
	Username, Password string
	Authorities        *x509.CertPool
	Every              time.Duration // a minute if zero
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

func (c *IMAPConfig) connect(ctx context.Context) (client *imapclient.Client, err error) {
	conn, settings, err := dial(ctx, c.Address, c.Authorities)
	if err != nil {
		return nil, err
	}
	if c.ImplicitTLS {
		client = imapclient.New(tls.Client(conn, settings), nil)
	} else if client, err = imapclient.NewStartTLS(conn, &imapclient.Options{TLSConfig: settings}); err != nil {
		return nil, fmt.Errorf("STARTTLS, without which no password is sent: %w", err)
	}
	if err = client.Login(c.Username, c.Password).Wait(); err == nil {
		_, err = client.Select(c.Folder, nil).Wait()
	}
	return client, err
}

// fetch marks a mail as seen only once it is stored or refused, and deletes nothing.
func (b *Inbox) fetch(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, sessionTimeout)
	defer cancel()
	client, err := b.config.IMAP.connect(ctx)
	if err != nil {
		return err
	}
	unseen, err := client.UIDSearch(&imap.SearchCriteria{NotFlag: []imap.Flag{imap.FlagSeen}}, nil).Wait()
	if err != nil {
		return err
	}
	// Of a huge mail the start is enough: its text comes before its attachments.
	section := &imap.FetchItemBodySection{Peek: true, Partial: &imap.SectionPartial{Size: maxMailBytes}}
	for _, uid := range unseen.AllUIDs() {
		mails, err := client.Fetch(imap.UIDSetNum(uid), &imap.FetchOptions{BodySection: []*imap.FetchItemBodySection{section}}).Collect()
		if err == nil && len(mails) == 1 && len(mails[0].BodySection) == 1 {
			err = b.takeFetched(mails[0].BodySection[0].Bytes)
		}
		if err == nil {
			err = client.Store(imap.UIDSetNum(uid), &imap.StoreFlags{Op: imap.StoreFlagsAdd, Silent: true, Flags: []imap.Flag{imap.FlagSeen}}, nil).Close()
		}
		if err != nil {
			return err
		}
	}
	return client.Logout().Wait()
}

// takeFetched tells only a sender who may write to the ship why a mail was refused:
// any other address may be forged.
func (b *Inbox) takeFetched(raw []byte) error {
	l, unreadable := readLetter(raw)
	sender, ships := senderOf(l), b.addressees(l)
	if len(ships) == 0 {
		b.station.Log().Info("mail refused", "from", sender, "why", "it names no ship")
	}
	for _, ship := range ships {
		err := b.admit(ship, sender)
		admitted := err == nil
		var message core.Message
		if admitted && unreadable != nil {
			err = refusal{reason: unreadable.Error()}
		} else if admitted {
			if message, err = b.prepare(ship, sender, l); err == nil {
				err = b.post(message)
			}
		}
		if !errors.As(err, new(refusal)) {
			if err != nil {
				return err
			}
			continue
		}
		b.station.Log().Info("mail refused", "from", sender, "why", err)
		if admitted && sender != "" && !isAutomatic(l) {
			if _, err := b.station.Send(station.Outgoing{
				To: []core.Address{core.Address(Scheme + ":" + sender)}, Subject: "Not delivered: " + l.subject,
				Text: fmt.Sprintf("Your mail to %s was refused: %v.", ship.Callsign, err), Handling: core.Handling{System: true},
			}); err != nil {
				return err
			}
		}
	}
	return nil
}

// senderOf is empty for a bounce.
func senderOf(l letter) string {
	authors, _ := l.header.AddressList("From")
	if len(authors) == 0 || strings.TrimSpace(l.header.Get("Return-Path")) == "<>" {
		return ""
	}
	author, _ := ParseAddress(authors[0].Address)
	return author.Address
}

// addressees finds ships by their own address, by "box+CALLSIGN@…", or by a subject that starts "CALLSIGN:".
func (b *Inbox) addressees(l letter) (ships []core.Ship) {
	add := func(ship core.Ship, known bool) {
		if known {
			ships = withShip(ships, ship)
		}
	}
	for _, field := range []string{"To", "Cc", "Delivered-To", "X-Original-To"} {
		addresses, _ := l.header.AddressList(field)
		for _, address := range addresses {
			local, _, _ := strings.Cut(address.Address, "@")
			_, tag, _ := strings.Cut(local, "+")
			add(b.shipAt(address.Address))
			add(b.ship(tag))
		}
	}
	if callsign, _, found := strings.Cut(l.subject, ":"); found && len(ships) == 0 {
		add(b.ship(callsign))
	}
	return ships
}
