package config

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/trunk"
	"github.com/sitorgate/sitorgate/core/station"
)

type trunkTable struct {
	Site            string `toml:"site"`
	Network         string `toml:"network"`
	Servers         texts  `toml:"servers"`
	Replicas        int    `toml:"replicas"`
	Username        string `toml:"username"`
	Password        string `toml:"password"`
	PasswordFile    string `toml:"password_file"`
	Token           string `toml:"token"`
	TokenFile       string `toml:"token_file"`
	CredentialsFile string `toml:"credentials_file"`
	CAFile          string `toml:"ca_file"`
	CertFile        string `toml:"cert_file"`
	KeyFile         string `toml:"key_file"`
}

func (trunkTable) add(d *document, config *station.Config) {
	config.Extensions = append(config.Extensions, trunk.New(d.trunk()))
}

func (d *document) trunk() trunk.Config {
	table := d.Trunk
	config := trunk.Config{
		Site: parsed(d, "trunk.site", table.Site, trunk.ParseName), Network: parsed(d, "trunk.network", table.Network, trunk.ParseName),
		Data: d.dataFolder(), Servers: table.Servers, Replicas: checked(d, "trunk.replicas", table.Replicas, positive),
		Username: table.Username, Password: d.secret("trunk.password", table.Password, table.PasswordFile),
		Token: d.secret("trunk.token", table.Token, table.TokenFile),
	}
	config.Named = d.namedSites()
	if table.Site == "" || len(table.Servers) == 0 {
		d.fail("trunk", errors.New(`a trunk needs this station's name and a server: add site = "north" and servers = "nats://HOST:4222"`))
	}
	for i, server := range table.Servers {
		if address, err := url.Parse(server); err != nil || address.Host == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, address.Scheme) {
			d.fail("trunk.servers", fmt.Errorf(`server %d is not written as "nats://HOST:4222" or, for TLS, as "tls://HOST:4222"`, i+1))
		}
	}
	if table.CredentialsFile != "" {
		config.CredentialsFile = d.resolve(table.CredentialsFile)
		_, err := os.Stat(config.CredentialsFile)
		d.fail("trunk.credentials_file", err)
	}
	if table.CAFile+table.CertFile+table.KeyFile != "" {
		config.TLS = d.clientTLS("trunk", table.CAFile, table.CertFile, table.KeyFile)
	}
	return config
}

// namedSites returns those of the telex lines and the routes.
func (d *document) namedSites() (sites []string) {
	for _, line := range d.Telex.Lines {
		if line.Site != "" {
			sites = append(sites, strings.ToLower(line.Site))
		}
	}
	for _, route := range d.Routes {
		for _, to := range addresses(route.To) {
			if site, _, _ := strings.Cut(to.Target(), "/"); to.Scheme() == trunk.Scheme {
				sites = append(sites, strings.ToLower(site))
			}
		}
	}
	slices.Sort(sites)
	return slices.Compact(sites)
}
