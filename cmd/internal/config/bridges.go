package config

import (
	"slices"

	"github.com/sitorgate/sitorgate/bridges/kiss"
	"github.com/sitorgate/sitorgate/bridges/nmea"
	"github.com/sitorgate/sitorgate/bridges/telex"
	"github.com/sitorgate/sitorgate/bridges/trunk"
	"github.com/sitorgate/sitorgate/bridges/web"
	"github.com/sitorgate/sitorgate/core/station"
)

// addBridges adds those that have a table. They start first, so that a script can use them as it loads.
func (d *document) addBridges(config *station.Config) {
	var first []station.Extension
	var operators station.Exchanges
	config.Exchanges = map[string]station.Exchange{}
	// The console's alarm comes before any hook that could drop a message.
	if d.lines["web"] != 0 {
		console := web.New(d.web())
		first, operators = append(first, console), append(operators, console)
	}
	if d.lines["trunk"] != 0 {
		first = append(first, trunk.New(d.trunk()))
	}
	network := d.itelex()
	if network != nil {
		config.Bridges[telex.SchemeITelex], config.Exchanges[telex.SchemeITelex] = network, network
	}
	if d.lines["telex"] != 0 {
		centre := telex.New(d.telex(network))
		first, operators, config.Exchanges[telex.Scheme] = append(first, centre), append(operators, centre), centre
	}
	if d.lines["kiss"] != 0 {
		first = append(first, kiss.New(d.kiss(config.Radios)))
	}
	if d.lines["nmea"] != 0 {
		first = append(first, nmea.New(d.nmea(config.Radios)))
	}
	config.Exchanges["operator"] = operators
	config.Extensions = slices.Concat(first, config.Extensions)
}
