package config

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/position"
	"github.com/sitorgate/sitorgate/core/station"
)

type positionTable struct {
	Source    string `toml:"source"`
	Baud      int    `toml:"baud"`
	Token     string `toml:"token"`
	TokenFile string `toml:"token_file"`
	CAFile    string `toml:"ca_file"`
}

const positionSources = `"gpsd:127.0.0.1:2947", "tcp:HOST:10110", "udp:0.0.0.0:10110", "serial:/dev/ttyUSB0" or "signalk:http://HOST:3000"`

func (t positionTable) add(d *document, config *station.Config) {
	if d.Station.Position != "" {
		d.fail("position", errors.New("[station] has a fixed position, and [position] follows a moving one: remove one of them"))
	}
	if t.Source == "" {
		d.fail("position.source", errors.New("[position] needs a source, such as "+positionSources))
		return
	}
	source, err := parsePositionSource(t.Source)
	if err != nil {
		d.fail("position.source", err)
		return
	}
	source.Baud = checked(d, "position.baud", t.Baud, positive)
	if d.lines["position.baud"] != 0 && source.Kind != position.Serial {
		d.fail("position.baud", errors.New(`baud is only for a "serial:" source`))
	}
	switch hasOwnServer := source.Kind == position.SignalK && source.Address != ""; {
	case hasOwnServer:
		source.Token, source.TLS = d.signalKLogin("position", source.Address, t.Token, t.TokenFile, t.CAFile)
	case t.Token+t.TokenFile+t.CAFile != "":
		d.fail("position", errors.New(`token, token_file and ca_file are only for a source such as "signalk:http://HOST:3000"`))
	case source.Kind == position.SignalK && d.lines["signalk"] == 0:
		d.fail("position.source", errors.New(`there is no [signalk] table to take the server from: write "signalk:http://HOST:3000"`))
	case source.Kind == position.SignalK:
		faults, secrets := d.faults, d.secrets["signalk"]
		shared := d.signalK()
		d.faults, d.secrets["signalk"] = faults, secrets // [signalk] notes its own
		source.Address, source.Token, source.TLS = shared.Server, shared.Token, shared.TLS
	}
	config.Extensions = append(config.Extensions, position.New(source))
}

// parsePositionSource leaves the address empty for a bare "signalk".
func parsePositionSource(text string) (source position.Config, err error) {
	kind, address, _ := strings.Cut(text, ":")
	source.Kind = position.Kind(strings.ToLower(kind))
	// Other programs write these as URLs.
	hostPort := strings.TrimPrefix(address, "//")
	switch {
	case source.Kind == position.SignalK && address == "":
	case source.Kind == position.SignalK:
		source.Address, err = parseSignalKServer(address)
	case source.Kind == position.GPSD && address != "", source.Kind == position.TCP && address != "":
		if source.Address, err = parseHostPort(hostPort); err != nil {
			err = fmt.Errorf(`%q needs a host and a port, as in "gpsd:127.0.0.1:2947" or "tcp:192.168.1.1:10110"`, text)
		}
	case source.Kind == position.UDP && address != "":
		source.Address, err = parseListenAddress(hostPort)
	case source.Kind == position.Serial && address != "":
		source.Address = address
	default:
		err = errors.New("this is not a source of positions: write source as " + positionSources)
	}
	return source, err
}
