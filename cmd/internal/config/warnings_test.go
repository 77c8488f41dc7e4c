package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

const oneStation = "Atlantis;ATL;518.0;E;XAT;Westpoint;50 30 N;01 15 W;I;EE"

func TestThePositionAndTheNamesOfStations(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "list.csv", "\ufeff"+strings.ReplaceAll(oneStation, ";", ",")+"\r\n\r\n")
	for _, position := range []string{"50-45N 001-18W", "50°45'N 1°18'W", "50.75, -1.3", "50 45.0N 001 18.0W"} {
		config, err := Load(testkit.Write(t, folder, "station.toml", fmt.Sprintf("[station]\nposition = %q\n[navtex]\nstation_list = 'list.csv'\n[navtex.names]\ni490 = 'Ours'", position)))
		testkit.Must(t, err)
		stations := config.Warnings.Stations
		testkit.Equal(t, fmt.Sprint(*config.Warnings.Position, stations[0], stations[1].Name, *stations[1].Position), "{50.75 -1.3} {I 490000 Ours <nil>}Westpoint{50.5 -1.25}")
	}
	testkit.Write(t, folder, "bad.csv", oneStation+"\nAtlantis,ATL,518.0")
	for source, want := range map[string]string{
		"[station]\nposition = '50-61N 001-18W'":   `:2: "50-61N 001-18W" is not a position`,
		"[station]\nposition = '120, 50'":          ":2: \"120, 50\" is not a position",
		"[navtex]\nnames = { Niton = 'E' }":        `:2: "Niton" is not a station`,
		"[navtex]\nnames = 'Niton'":                ":2: names must be a table",
		"[navtex]\nstation_list = 'bad.csv'":       ":2: line 2 of the list is not a station",
		"[[route]]\nto = 'mail:a@b.c'\nwithin = 0": ":3: within must be a number of nautical miles",
	} {
		_, err := Load(testkit.Write(t, folder, "station.toml", source))
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

func TestAQuotationMarkOrACommentLosesNoStation(t *testing.T) {
	const row = `England;ENG;518.0;E;GNI; "Niton";50 35 N;01 18 W`
	stations, err := parseStationList("# " + strings.Repeat("a, ", 40) + "\n" + row + `;"old` + "\n" + row + "\n")
	testkit.Must(t, err)
	testkit.Equal(t, len(stations), 2)
	testkit.Equal(t, stations[1].Name, "Niton")
	_, err = parseStationList(strings.Replace(row, `"Niton"`, `"Niton" Radio`, 1) + "\n" + row)
	testkit.Contains(t, fmt.Sprint(err), "line 1 of the list")
}

func FuzzStationList(f *testing.F) {
	f.Add(oneStation)
	f.Fuzz(func(t *testing.T, text string) {
		stations, _ := parseStationList(text)
		for _, s := range stations {
			if s.Name == "" || s.Position.Latitude > 90 || s.Position.Latitude < -90 {
				t.Errorf("%+v is no station", s)
			}
		}
	})
}
