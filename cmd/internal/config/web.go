package config

import (
	"cmp"

	"github.com/sitorgate/sitorgate/bridges/web"
	"github.com/sitorgate/sitorgate/core/station"
)

type webTable struct {
	Listen    string `toml:"listen"`
	Token     string `toml:"token"`
	TokenFile string `toml:"token_file"`
	Hosts     texts  `toml:"hosts"`
	CertFile  string `toml:"cert_file"`
	KeyFile   string `toml:"key_file"`
}

func (webTable) add(d *document, config *station.Config) {
	console := web.New(d.web())
	config.Extensions = append(config.Extensions, console)
	addOperator(config, console)
}

func (d *document) web() web.Config {
	table := d.Web
	config := web.Config{
		Listen: d.listen("web.listen", cmp.Or(table.Listen, web.DefaultAddress)), Hosts: table.Hosts,
		Token: d.secret("web.token", table.Token, table.TokenFile), Certificate: d.certificate("web", table.CertFile, table.KeyFile),
	}
	if config.Listen != "" {
		d.fail("web.listen", config.Check())
	}
	return config
}
