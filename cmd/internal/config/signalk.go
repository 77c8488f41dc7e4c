package config

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/signalk"
	"github.com/sitorgate/sitorgate/core/station"
)

type signalKTable struct {
	Server    string  `toml:"server"`
	Token     string  `toml:"token"`
	TokenFile string  `toml:"token_file"`
	CAFile    string  `toml:"ca_file"`
	Within    float64 `toml:"within"`
	Name      string  `toml:"name"`
}

func (signalKTable) add(d *document, config *station.Config) {
	config.Extensions = append(config.Extensions, signalk.New(d.signalK()))
}

func (d *document) signalK() signalk.Config {
	table := d.SignalK
	if table.Server == "" {
		d.fail("signalk.server", errors.New(`[signalk] needs a server: add server = "http://HOST:3000"`))
	}
	config := signalk.Config{
		Server: parsed(d, "signalk.server", table.Server, parseSignalKServer),
		Within: checked(d, "signalk.within", table.Within, checkMiles),
		Name:   parsed(d, "signalk.name", table.Name, parseWord),
	}
	config.Token, config.TLS = d.signalKLogin("signalk", config.Server, table.Token, table.TokenFile, table.CAFile)
	return config
}

func (d *document) signalKLogin(table, server, token, tokenFile, caFile string) (string, *tls.Config) {
	token = strings.TrimSpace(d.secret(table+".token", token, tokenFile))
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		d.fail(table+".token", errors.New("a token is one word of ASCII, with no spaces: give nothing but the token itself"))
	}
	if caFile != "" && strings.HasPrefix(server, "http:") {
		d.fail(table+".ca_file", errors.New("ca_file is for TLS: start the server's URL with https://"))
	}
	return token, d.clientTLS(table, caFile, "", "")
}

// parseSignalKServer does not repeat the text in its error, since that may hold a secret.
func parseSignalKServer(text string) (string, error) {
	server, err := url.Parse(text)
	if err != nil || server.Scheme != "http" && server.Scheme != "https" || server.Hostname() == "" {
		return "", errors.New(`write the Signal K server as "http://HOST:3000", or with https://`)
	}
	if server.User != nil || server.RawQuery != "" {
		return "", errors.New("the server's URL takes no login and no query: remove them from the URL, and use the key token or token_file")
	}
	// A URL is often copied from the server's own pages, or from its list of endpoints.
	path := serversOwnPath.ReplaceAllString(server.EscapedPath(), "")
	return server.Scheme + "://" + server.Host + strings.TrimRight(path, "/"), nil
}

var (
	serversOwnPath = regexp.MustCompile(`/(admin|signalk/v\d)(/.*)?$`)
	word           = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,31}$`)
)

// parseWord reads a name that becomes a part of a path or a topic.
func parseWord(text string) (string, error) {
	if !word.MatchString(text) {
		return "", fmt.Errorf("%q cannot be a name: start with a Latin letter, and use up to 32 letters, digits, - and _", text)
	}
	return text, nil
}
