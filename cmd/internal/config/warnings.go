package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/warning"
)

type warningsTable struct {
	HeardWithin string `toml:"heard_within"`
}

// Warnings reads no more of a config file than how its warnings are kept. The path is as for DataFolder.
func Warnings(path string) (station.WarningConfig, error) {
	d, _, err := read(path)
	if err != nil {
		_, err = DataFolder(path) // there may rightly be no config
		return station.WarningConfig{Stations: InstalledStations()}, err
	}
	config := d.warnings()
	return config, errors.Join(d.faults...)
}

func (d *document) warnings() station.WarningConfig {
	return station.WarningConfig{
		HeardWithin: parsed(d, "warnings.heard_within", d.Warnings.HeardWithin, Duration),
		Position:    parsed(d, "station.position", d.Station.Position, ParsePosition),
		Stations:    append(d.namedStations(), d.listedStations()...),
	}
}

var decimalDegrees = regexp.MustCompile(`^\s*([-+]?\d+(?:\.\d+)?)\s*[ ,;]\s*([-+]?\d+(?:\.\d+)?)\s*$`)

// ParsePosition reads one as a warning would give it, or in decimal degrees with the latitude first.
func ParsePosition(text string) (*core.Position, error) {
	if parts := decimalDegrees.FindStringSubmatch(text); parts != nil {
		latitude, _ := strconv.ParseFloat(parts[1], 64)
		longitude, _ := strconv.ParseFloat(parts[2], 64)
		if math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180 {
			return &core.Position{Latitude: latitude, Longitude: longitude}, nil
		}
	}
	if w := warning.Read(core.Message{Text: text}); len(w.Shapes) == 1 && w.Shapes[0].Kind == core.ShapePoint && len(w.Doubts) == 0 {
		return &w.Shapes[0].Positions[0], nil
	}
	return nil, fmt.Errorf(`%.60q is not a position: write it as "50-45.6N 001-18.0W", or in degrees as "50.76, -1.3"`, text)
}

var stationKey = regexp.MustCompile(`^([A-Z])(424|490|518|4209)?$`)

func (d *document) namedStations() (stations navtex.Stations) {
	for _, key := range slices.Sorted(maps.Keys(d.Navtex.Names)) {
		parts := stationKey.FindStringSubmatch(strings.ToUpper(key))
		if parts == nil {
			d.fail("navtex.names."+key, fmt.Errorf("%q is not a station: write a NAVTEX station's letter and then its name, as in E = \"Niton\", or add its frequency in kHz to the letter, as in I490", key))
			continue
		}
		kilohertz, _ := strconv.ParseFloat(cmp.Or(parts[2], "0"), 64)
		stations = append(stations, navtex.Station{Letter: parts[1], Frequency: 1000 * kilohertz, Name: d.Navtex.Names[key]})
	}
	return stations
}

func (d *document) listedStations() navtex.Stations {
	if d.lines["navtex.station_list"] == 0 {
		return InstalledStations()
	}
	return parsed(d, "navtex.station_list", d.Navtex.StationList, func(path string) (navtex.Stations, error) {
		return readStationList(d.resolve(path))
	})
}

func checkMiles(miles float64) error {
	const halfRoundTheWorld = 180 * 60
	if !(miles > 0 && miles <= halfRoundTheWorld) {
		return mustBe("a number of nautical miles above 0, such as 30")
	}
	return nil
}
