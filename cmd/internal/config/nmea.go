package config

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/bridges/nmea"
	"github.com/sitorgate/sitorgate/core/station"
)

type nmeaTable struct {
	Listen string `toml:"listen"`
	UDP    texts  `toml:"udp"`
}

func (nmeaTable) add(d *document, config *station.Config) {
	config.Extensions = append(config.Extensions, nmea.New(d.nmea(config.Radios)))
}

func (d *document) nmea(radios []station.RadioConfig) nmea.Config {
	config := nmea.Config{Listen: d.listen("nmea.listen", d.NMEA.Listen), Channels: map[string]nmea.Channel{}}
	for _, address := range d.NMEA.UDP {
		config.UDP = append(config.UDP, parsed(d, "nmea.udp", address, parseHostPort))
	}
	if config.Listen == "" && len(config.UDP) == 0 {
		config.Listen = d.listen("nmea.listen", "127.0.0.1:10110")
	}
	for i, table := range d.Radios {
		key := fmt.Sprintf("radio.%d.navtex_khz", i)
		name := table.nameAt(i)
		dial := 0.0
		if at := slices.IndexFunc(radios, func(r station.RadioConfig) bool { return r.Name == name }); at >= 0 {
			dial = float64(radios[at].Tuning.Frequency)
		}
		if channel, known := nmea.ChannelNear(cmp.Or(1000*table.NavtexKHz, dial)); known {
			config.Channels[name] = channel
		} else if d.lines[key] != 0 {
			d.fail(key, mustBe("490, 518 or 4209.5"))
		}
	}
	return config
}
