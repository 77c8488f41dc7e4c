package config

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

// fldigiLists are where fldigi's packages and its own install put its list of NAVTEX stations.
var fldigiLists = []string{"/usr/share/fldigi/NAVTEX_Stations.csv", "/usr/local/share/fldigi/NAVTEX_Stations.csv"}

// InstalledStations returns none if no list can be read, since the user has not asked for one.
func InstalledStations() navtex.Stations {
	for _, path := range fldigiLists {
		if stations, err := readStationList(path); err == nil {
			return stations
		}
	}
	return nil
}

func readStationList(path string) (navtex.Stations, error) {
	text, err := textfile.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return parseStationList(text.Content)
}

// A row is country, its code, kHz, letter, call sign, name, latitude and longitude. More fields may follow.
const kilohertzField, letterField, nameField, latitudeField, longitudeField = 2, 3, 5, 6, 7

func parseStationList(text string) (stations navtex.Stations, _ error) {
	rows := csv.NewReader(strings.NewReader(text))
	rows.Comma, rows.Comment, rows.FieldsPerRecord, rows.LazyQuotes = separatorOf(text), '#', -1, true
	for isFirst := true; ; isFirst = false {
		fields, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return stations, nil
		} else if err != nil {
			return nil, err
		}
		for i := range fields {
			fields[i] = strings.Join(strings.Fields(fields[i]), " ")
		}
		station, ok := parseStation(fields)
		all := strings.Join(fields, "")
		isHeading := isFirst && len(fields) > longitudeField && !strings.ContainsAny(all, "0123456789")
		if ok {
			stations = append(stations, station)
		} else if all != "" && !isHeading {
			line, _ := rows.FieldPos(0)
			return nil, fmt.Errorf("line %d of the list is not a station: write each as England;ENG;518.0;E;GNI;Niton;50 35 N;01 18 W", line)
		}
	}
}

// separatorOf returns fldigi's semicolon, unless a spreadsheet has saved the list with another.
func separatorOf(text string) rune {
	return slices.MaxFunc([]rune{';', '\t', ','}, func(a, b rune) int { return strings.Count(text, string(a)) - strings.Count(text, string(b)) })
}

func parseStation(fields []string) (_ navtex.Station, ok bool) {
	if len(fields) <= longitudeField {
		return navtex.Station{}, false
	}
	kilohertz, err := strconv.ParseFloat(strings.ReplaceAll(fields[kilohertzField], ",", "."), 64)
	latitude, hasLatitude := parseListedAngle(fields[latitudeField], "N", "S", 90)
	longitude, hasLongitude := parseListedAngle(fields[longitudeField], "E", "W", 180)
	station := navtex.Station{
		Letter: strings.ToUpper(fields[letterField]), Frequency: 1000 * kilohertz, Name: fields[nameField],
		Position: &core.Position{Latitude: latitude, Longitude: longitude},
	}
	return station, err == nil && kilohertz > 0 && hasLatitude && hasLongitude && len(station.Letter) == 1 && station.Name != ""
}

var listedAngle = regexp.MustCompile(`^(\d{1,3}) +(\d\d?(?:\.\d+)?)(?: +\d\d?)? *([NSEW])$`)

// parseListedAngle passes over any seconds.
func parseListedAngle(text, positive, negative string, most float64) (_ float64, ok bool) {
	parts := listedAngle.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return 0, false
	}
	degrees, _ := strconv.ParseFloat(parts[1], 64)
	minutes, _ := strconv.ParseFloat(parts[2], 64)
	angle := degrees + minutes/60
	if parts[3] == negative {
		return -angle, angle <= most
	}
	return angle, angle <= most && parts[3] == positive
}
