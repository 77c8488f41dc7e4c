package config

import (
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

func (d *document) email() email.Config {
	table := d.Email
	config := email.Config{
		From:    parsed(d, "email.from", table.From, email.ParseAddress),
		Domain:  parsed(d, "email.domain", table.Domain, parseDomain),
		Relay:   parsed(d, "email.relay", table.Relay, email.ParseRelay),
		Maildir: filepath.Join(d.dataFolder(), "Maildir"),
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
	relay.Password = cmp.Or(parsed(d, "email.password_file", table.PasswordFile, d.readSecret), table.Password, relay.Password)
	if (relay.Username == "") != (relay.Password == "") {
		d.fail("email.relay", errors.New("logging in to the relay takes both a username and a password or password_file"))
	}
	return config
}

var domainName = regexp.MustCompile(`^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$`)

func parseDomain(text string) (string, error) {
	if domain := strings.ToLower(text); domainName.MatchString(domain) {
		return domain, nil
	}
	return "", fmt.Errorf(`%q is not a domain name, such as "radio.example"`, text)
}

func (d *document) readSecret(path string) (string, error) {
	text, err := textfile.ReadFile(d.resolve(path), maxFileBytes)
	return strings.TrimRight(text.Content, "\n"), err
}

func (d *document) readAuthorities(path string) (*x509.CertPool, error) {
	text, err := textfile.ReadFile(d.resolve(path), maxFileBytes)
	pool := x509.NewCertPool()
	if err == nil && !pool.AppendCertsFromPEM([]byte(text.Content)) {
		err = fmt.Errorf("%s holds no certificate: it should be PEM, with a BEGIN CERTIFICATE line", path)
	}
	return pool, err
}
