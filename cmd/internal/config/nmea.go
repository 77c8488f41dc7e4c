package config

import (
	"cmp"
	"errors"
	"fmt"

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
	for i, radio := range radios {
		key := fmt.Sprintf("radio.%d.navtex_khz", i)
		if channel, known := nmea.ChannelNear(cmp.Or(1000*d.Radios[i].NavtexKHz, float64(radio.Tuning.Frequency))); known {
			config.Channels[radio.Name] = channel
		} else if d.lines[key] != 0 {
			d.fail(key, errors.New("it must be 490, 518 or 4209.5"))
		}
	}
	return config
}
