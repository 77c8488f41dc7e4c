package config

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/mqtt"
	"github.com/sitorgate/sitorgate/core/station"
)

type mqttTable struct {
	Server          string `toml:"server"`
	Name            string `toml:"name"`
	Topic           string `toml:"topic"`
	ClientID        string `toml:"client_id"`
	Username        string `toml:"username"`
	Password        string `toml:"password"`
	PasswordFile    string `toml:"password_file"`
	CAFile          string `toml:"ca_file"`
	CertFile        string `toml:"cert_file"`
	KeyFile         string `toml:"key_file"`
	Discovery       bool   `toml:"discovery"`
	DiscoveryPrefix string `toml:"discovery_prefix"`
}

func (t mqttTable) add(d *document, config *station.Config) {
	if t.Server == "" {
		d.fail("mqtt.server", errors.New(`[mqtt] needs a broker: add server = "mqtt://HOST:1883"`))
	}
	server := parsed(d, "mqtt.server", t.Server, parseBroker)
	bridge := mqtt.Config{
		Address: server.address, ClientID: t.ClientID,
		Username: t.Username, Password: d.secret("mqtt.password", t.Password, t.PasswordFile),
		Name: parsed(d, "mqtt.name", t.Name, parseWord), Topic: parsed(d, "mqtt.topic", t.Topic, parseTopic),
	}
	if bridge.Password != "" && t.Username == "" {
		d.fail("mqtt.username", errors.New("MQTT cannot send a password without a user name: add username"))
	}
	if t.Discovery || d.lines["mqtt.discovery"] == 0 {
		bridge.DiscoveryPrefix = cmp.Or(parsed(d, "mqtt.discovery_prefix", t.DiscoveryPrefix, parseTopic), "homeassistant")
	}
	if bridge.Topic != "" && bridge.Topic == bridge.DiscoveryPrefix {
		d.fail("mqtt.topic", errors.New("topic is the same as discovery_prefix, so the station would take its own status for Home Assistant's: choose another topic"))
	}
	if server.isTLS {
		bridge.TLS = d.clientTLS("mqtt", t.CAFile, t.CertFile, t.KeyFile)
	} else if t.CAFile+t.CertFile+t.KeyFile != "" && server.address != "" {
		d.fail("mqtt.server", errors.New("ca_file, cert_file and key_file are for TLS: start the server's URL with mqtts://"))
	}
	config.Extensions = append(config.Extensions, mqtt.New(bridge))
}

func parseTopic(text string) (string, error) { return text, mqtt.CheckTopic(text) }

type broker struct {
	address string
	isTLS   bool
}

// parseBroker also takes the schemes that other MQTT programs use. It does not repeat the text in its error, since that may hold a password.
func parseBroker(text string) (broker, error) {
	if !strings.Contains(text, "://") {
		text = "mqtt://" + text
	}
	errForm := errors.New(`write the broker as "mqtt://HOST:1883", or for TLS as "mqtts://HOST:8883"`)
	server, err := url.Parse(text)
	if err != nil || server.Hostname() == "" || strings.Trim(server.Path, "/")+server.RawQuery != "" {
		return broker{}, errForm
	}
	if server.User != nil {
		return broker{}, errors.New("the broker's URL takes no login: remove it from the URL, and use the keys username and password (or password_file)")
	}
	var b broker
	switch server.Scheme {
	case "mqtt", "tcp":
		b.address = net.JoinHostPort(server.Hostname(), cmp.Or(server.Port(), "1883"))
	case "mqtts", "ssl", "tls":
		b.address, b.isTLS = net.JoinHostPort(server.Hostname(), cmp.Or(server.Port(), "8883")), true
	default:
		return broker{}, errForm
	}
	_, err = parseHostPort(b.address)
	return b, err
}
