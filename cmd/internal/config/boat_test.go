package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestTheBoatsTablesAreChecked(t *testing.T) {
	for source, want := range map[string]string{
		"[station]\nposition = '50.76, -1.3'\n[position]\nsource = 'gpsd:127.0.0.1:2947'": "station.toml:3: [station] has a fixed position",

		"[position]":                                         "needs a source",
		"[position]\nsource = 'gpsd'":                        `"gpsd:127.0.0.1:2947"`,
		"[position]\nsource = 'tcp:plotter'":                 "needs a host and a port",
		"[position]\nsource = '/dev/ttyUSB0'":                `"serial:/dev/ttyUSB0"`,
		"[position]\nsource = 'signalk'":                     "no [signalk] table",
		"[position]\nsource = 'udp::10110'\nbaud = 4800":     "only for a \"serial:\"",
		"[position]\nsource = 'tcp://a:1'\ntoken = 's3cret'": "only for a source such as",
		"[signalk]":                                            "needs a server",
		"[signalk]\nserver = 'boat:3000'":                      "http://HOST:3000",
		"[signalk]\nserver = 'http://me:s3cret@boat'":          "takes no login",
		"[signalk]\nserver = 'http://a'\nname = 'a.b'":         "cannot be a name",
		"[signalk]\nserver = 'http://a'\nwithin = 0":           "nautical miles",
		"[signalk]\nserver = 'http://a'\ntoken = 'JWT s3cret'": "one word",
		"[mqtt]":                                                 "needs a broker",
		"[mqtt]\nserver = 'http://a'":                            "mqtt://HOST:1883",
		"[mqtt]\nserver = 'mqtt://me:s3cret@a'":                  "takes no login",
		"[mqtt]\nserver = 'a'\npassword = 's3cret'":              "add username",
		"[mqtt]\nserver = 'a'\nca_file = 'ca.pem'":               "mqtts://",
		"[mqtt]\nserver = 'a'\ntopic = 'boat/#'":                 "for subscribing",
		"[position]\nsource = 'signalk'\n[signalk]\nserver = ''": "needs a server",
	} {
		_, err := Parse("station.toml", source)
		said := fmt.Sprint(err)
		if testkit.Contains(t, said, want); strings.Contains(said, "s3cret") || strings.Contains(said, "\n") {
			t.Errorf("%s gives a secret away, or more than one fault: %s", source, said)
		}
	}
}

func TestServersAreTakenAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]broker{"pi": {"pi:1883", false}, "tcp://pi:1/": {"pi:1", false}, "mqtts://[::1]": {"[::1]:8883", true}} {
		got, err := parseBroker(text)
		testkit.Must(t, err)
		testkit.Equal(t, got, want)
	}
	for text, want := range map[string]string{
		"http://pi:3000/": "http://pi:3000", "http://pi:3000/admin/#/dashboard": "http://pi:3000", "https://pi/boat/signalk/v1/api/": "https://pi/boat",
	} {
		got, err := parseSignalKServer(text)
		testkit.Must(t, err)
		testkit.Equal(t, got, want)
	}
	source, err := parsePositionSource("udp::10110")
	testkit.Must(t, err)
	testkit.Equal(t, source.Address, "127.0.0.1:10110")
}
