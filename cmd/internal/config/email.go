package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/core/station"
)

type emailTable struct {
	From         string `toml:"from"`
	Domain       string `toml:"domain"`
	Relay        string `toml:"relay"`
	Username     string `toml:"username"`
	Password     string `toml:"password"`
	PasswordFile string `toml:"password_file"`
	CAFile       string `toml:"ca_file"`
	TokenCommand texts  `toml:"token_command"`
	SendAs       string `toml:"send_as"`

	Listen             string         `toml:"listen"`
	CertFile           string         `toml:"cert_file"`
	KeyFile            string         `toml:"key_file"`
	Logins             texts          `toml:"logins"`
	MaxCharacters      int            `toml:"max_characters"`
	MaxAttachmentBytes *int           `toml:"max_attachment_bytes"`
	MailboxLimit       string         `toml:"mailbox_limit"`
	SenderLimit        string         `toml:"sender_limit"`
	VerifySenders      bool           `toml:"verify_senders"`
	IMAP               imapTable      `toml:"imap"`
	Forwards           []forwardTable `toml:"forward"`
}

type forwardTable struct {
	Name    string `toml:"name"`
	Senders texts  `toml:"senders"`
	To      texts  `toml:"to"`
}

type imapTable struct {
	Server       string `toml:"server"`
	Username     string `toml:"username"`
	Password     string `toml:"password"`
	PasswordFile string `toml:"password_file"`
	TokenCommand texts  `toml:"token_command"`
	Every        string `toml:"every"`
}

// addEmail is no bridgeTable's: with no table, mail still goes to a folder, and a reload can change the relay.
func (d *document) addEmail(config *station.Config) {
	settings := d.email()
	bridge := email.New(settings)
	config.Bridges[email.Scheme] = bridge
	config.Extensions = append(config.Extensions, d.inbox(bridge.Domain(), settings.From.Address)...)
}

func (d *document) maildir() string { return filepath.Join(d.dataFolder(), "Maildir") }

func (d *document) email() email.Config {
	table := d.Email
	config := email.Config{
		From:    parsed(d, "email.from", table.From, email.ParseAddress),
		Domain:  parsed(d, "email.domain", table.Domain, parseDomain),
		Relay:   parsed(d, "email.relay", table.Relay, email.ParseRelay),
		Maildir: d.maildir(),

		SendAsStation: parsed(d, "email.send_as", table.SendAs, parseSendAs),
		ReplyByTag:    table.Listen == "" && table.IMAP.Server != "",
	}
	relay := config.Relay
	if relay == nil {
		return config
	}
	if table.From == "" {
		d.fail("email.relay", errors.New(`mail through a relay needs a sender: add from = "station@example.org"`))
	}
	relay.Authorities = parsed(d, "email.ca_file", table.CAFile, d.readAuthorities)
	relay.Username = cmp.Or(table.Username, relay.Username)
	relay.Password = cmp.Or(d.secret("email.password", table.Password, table.PasswordFile), relay.Password)
	relay.Token = d.tokenCommand(table.TokenCommand)
	if (relay.Username == "") != (relay.Password+table.Password+table.PasswordFile == "" && relay.Token == nil) {
		d.fail("email.relay", errors.New("logging in to the relay takes both a username and one of password, password_file or token_command"))
	}
	return config
}

func parseSendAs(text string) (asStation bool, _ error) {
	if text != "ship" && text != "station" {
		return false, fmt.Errorf(`%q is not a value of send_as: use "ship" or "station"`, text)
	}
	return text == "station", nil
}

// tokenCommand runs in the config's folder.
func (d *document) tokenCommand(command texts) *email.TokenCommand {
	if len(command) == 0 {
		return nil
	}
	return &email.TokenCommand{Command: command, Dir: d.absolute(".")}
}

var domainName = regexp.MustCompile(`^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$`)

func parseDomain(text string) (string, error) {
	if domain := strings.ToLower(text); domainName.MatchString(domain) {
		return domain, nil
	}
	return "", fmt.Errorf(`%q is not a domain name, such as "radio.example"`, text)
}

func (d *document) inbox(domain, from string) []station.Extension {
	table := d.Email
	config := email.InboxConfig{
		Domain: domain, From: from, SMTP: d.mailServer(),
		MaxCharacters: checked(d, "email.max_characters", table.MaxCharacters, positive),
		MailboxLimit:  parsed(d, "email.mailbox_limit", table.MailboxLimit, Duration),
		SenderLimit:   parsed(d, "email.sender_limit", table.SenderLimit, Duration),
	}
	if limit := table.MaxAttachmentBytes; limit != nil {
		const none = -1
		config.MaxAttachmentBytes = cmp.Or(checked(d, "email.max_attachment_bytes", *limit, attachmentLimit), none)
	}
	if table.VerifySenders {
		config.Resolver = net.DefaultResolver
	}
	if config.IMAP = parsed(d, "email.imap.server", table.IMAP.Server, email.ParseIMAP); config.IMAP != nil {
		imap := config.IMAP
		imap.Username = cmp.Or(table.IMAP.Username, imap.Username)
		imap.Password = cmp.Or(d.secret("email.imap.password", table.IMAP.Password, table.IMAP.PasswordFile), imap.Password)
		imap.Every, imap.Authorities = parsed(d, "email.imap.every", table.IMAP.Every, Duration), parsed(d, "email.ca_file", table.CAFile, d.readAuthorities)
		imap.Token = d.tokenCommand(table.IMAP.TokenCommand)
		if imap.Username == "" || imap.Password == "" && imap.Token == nil {
			d.fail("email.imap.server", errors.New("IMAP takes a username and one of password, password_file or token_command: add them under [email.imap]"))
		}
	}
	for i, forward := range table.Forwards {
		if forward.Name == "" || strings.Contains(forward.Name, "@") || len(forward.Senders) == 0 || len(forward.To) == 0 || config.SMTP == nil && config.IMAP == nil {
			d.fail(fmt.Sprintf("email.forward.%d.name", i), errors.New("a forward needs the keys name (the part of its address before the @), senders and to; the station must also receive mail, by listen under [email] or by [email.imap]"))
		}
		config.Forwards = append(config.Forwards, email.Forward{Name: forward.Name, Senders: senderPatterns(forward.Senders), To: addresses(forward.To)})
	}
	if config.SMTP == nil && config.IMAP == nil {
		return nil
	}
	if table.Domain == "" && table.From == "" {
		d.fail("email", errors.New(`ships' addresses need a domain: add domain = "radio.example"`))
	}
	return []station.Extension{email.NewInbox(config)}
}

func (d *document) mailServer() *email.ServerConfig {
	table := d.Email
	if table.Listen == "" {
		return nil
	}
	server := &email.ServerConfig{Listen: d.listen("email.listen", table.Listen), Logins: table.Logins}
	server.Certificate = d.certificate("email", table.CertFile, table.KeyFile)
	if len(table.Logins) > 0 && server.Certificate == nil || slices.ContainsFunc(table.Logins, func(login string) bool { return !strings.Contains(login, ":") }) {
		d.fail("email.logins", errors.New(`write each login as "user:password", and set cert_file and key_file: the station accepts a password only over an encrypted (TLS) connection`))
	}
	return server
}

func attachmentLimit(bytes int) error {
	const most = 24 << 10 // which leaves room for the text in a letter of exact mail
	if bytes < 0 || bytes > most {
		return mustBe(fmt.Sprintf("from 0 to %d, since that many bytes take almost two hours on the air", most))
	}
	return nil
}

func positive(count int) error {
	if count < 1 {
		return mustBe("at least 1")
	}
	return nil
}
