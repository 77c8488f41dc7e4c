package config

import (
	"encoding/csv"
	"fmt"
	"regexp"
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
	isFirst := true
	for i, line := range strings.Split(text, "\n") {
		fields := fieldsOf(line)
		all := strings.Join(fields, "")
		if all == "" {
			continue
		}
		isHeading := isFirst && len(fields) > longitudeField && !strings.ContainsAny(all, "0123456789")
		isFirst = false
		if station, ok := parseStation(fields); ok {
			stations = append(stations, station)
		} else if !isHeading {
			return nil, fmt.Errorf("line %d of the list is not a station: write each line as in England;ENG;518.0;E;GNI;Niton;50 35 N;01 18 W", i+1)
		}
	}
	return stations, nil
}

// fieldsOf reads one line alone, so that a stray quotation mark cannot take in the lines after it.
func fieldsOf(line string) []string {
	row := csv.NewReader(strings.NewReader(line))
	row.Comma, row.Comment, row.LazyQuotes = separatorOf(line), '#', true
	row.TrimLeadingSpace = row.Comma != '\t'
	fields, _ := row.Read() // with lazy quotes, the only error is that of an empty line or a comment
	for i := range fields {
		fields[i] = strings.Join(strings.Fields(fields[i]), " ")
	}
	return fields
}

// separatorOf returns fldigi's semicolon, unless a spreadsheet has saved the list with another.
func separatorOf(line string) rune {
	for _, separator := range ";\t" {
		if strings.Count(line, string(separator)) >= longitudeField {
			return separator
		}
	}
	return ','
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
