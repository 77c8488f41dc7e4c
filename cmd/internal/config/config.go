// Package config reads a station's TOML file.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

const maxFileBytes = 1 << 20

// A File is a config as it was loaded.
type File struct {
	station.Config
	Note     string   // for the log, if not empty
	Listens  []string // the TCP addresses that the station will listen on
	document *document
}

// Load reads a config file. Its error has a line for each fault.
func Load(path string) (*File, error) {
	d, guessed, err := read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w: change to the station's folder, name its config file with -c, or write a new one with `sitorgate init`", err)
	} else if err != nil {
		return nil, err
	}
	loaded := &File{Config: d.station(), document: d}
	if loaded.Listens = d.listens; guessed != "" {
		loaded.Note = fmt.Sprintf("%s is not UTF-8, and was read as %s", path, guessed)
	}
	return loaded, errors.Join(d.faults...)
}

// Parse reads a config from text, as if it were the file at path.
func Parse(path, source string) (station.Config, error) {
	d, err := parse(path, source)
	if err != nil {
		return station.Config{}, err
	}
	config := d.station()
	return config, errors.Join(d.faults...)
}

// These hold unless the user says otherwise.
const (
	DefaultFile = "station.toml"
	DefaultData = "data"
)

// DataFolder reads no more of a config file than where its store is. Since `listen` has no config, the
// path may also be the data folder itself, or a default config that is absent beside the default folder.
func DataFolder(path string) (string, error) {
	if holdsStore(path) {
		return path, nil
	}
	d, _, err := read(path)
	if path == DefaultFile && errors.Is(err, fs.ErrNotExist) && holdsStore(DefaultData) {
		return DefaultData, nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%w: change to the station's folder, or give -c its config file (or, after `sitorgate listen`, its data folder)", err)
	}
	if err != nil {
		return "", err
	}
	return d.dataFolder(), nil
}

func holdsStore(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, store.FileName))
	return err == nil
}

// Register reads no more of a config file than its ships.
func Register(path string) ([]core.Ship, error) {
	d, _, err := read(path)
	if err != nil {
		return nil, err
	}
	ships := d.ships()
	return ships, errors.Join(d.faults...)
}

func read(path string) (d *document, guessedEncoding string, err error) {
	text, err := textfile.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, "", err
	}
	d, err = parse(path, text.Content)
	return d, text.Guessed, err
}

func (d *document) dataFolder() string { return d.resolve(cmp.Or(d.Station.Data, DefaultData)) }

func (d *document) station() station.Config {
	config := station.Config{
		Answerback: d.Station.Answerback,
		Data:       d.dataFolder(),
		Radios:     d.radios(),
		Navtex: navtex.Filter{
			Stations: parsed(d, "navtex.stations", strings.Join(d.Navtex.Stations, ""), parseLetters),
			Subjects: parsed(d, "navtex.subjects", strings.Join(d.Navtex.Subjects, ""), parseLetters),
		},
		Warnings:  d.warnings(),
		Bridges:   map[string]core.Bridge{},
		Exchanges: map[string]station.Exchange{},
		Ships:     d.ships(),
		Routes:    d.routes(),
		Retention: station.Retention{
			Messages: parsed(d, "retention.messages", d.Retention.Messages, parseRetention),
			Navtex:   parsed(d, "retention.navtex", d.Retention.Navtex, parseRetention),
		},
		Queue: station.QueueConfig{
			FirstRetry: parsed(d, "queue.first_retry", d.Queue.FirstRetry, Duration),
			Expiry:     parsed(d, "queue.expiry", d.Queue.Expiry, Duration),
		},
	}
	for _, text := range d.Station.ID {
		id, err := ident.Parse(text)
		d.fail("station.id", err)
		config.IDs = append(config.IDs, id)
	}
	d.addBridges(&config)
	config.Extensions = append(config.Extensions, d.withCoast(d.extensions())...)
	d.addEmail(&config)
	return config
}

func parseRetention(text string) (time.Duration, error) {
	age, err := Duration(text)
	if err == nil && age < station.ShortestRetention {
		err = fmt.Errorf(`%q is too short, because the telex archive and the check for repeated NAVTEX messages need recent messages: keep at least "%.0fd"`, text, station.ShortestRetention.Hours()/24)
	}
	return age, err
}

func parseLetters(text string) (string, error) {
	letters := strings.NewReplacer(" ", "", ",", "").Replace(strings.ToUpper(text))
	if strings.ContainsFunc(letters, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		return "", fmt.Errorf(`%q is not a set of Latin letters, such as "EGO"`, text)
	}
	return letters, nil
}

func (d *document) routes() (routes []station.Route) {
	for i, table := range d.Routes {
		key := fmt.Sprintf("route.%d.", i)
		route := station.Route{
			Name: fmt.Sprintf("%s:%d", d.path, d.lines[key+"to"]),
			Kind: parsed(d, key+"kind", table.Kind, parseKind), Source: table.Source, From: table.From, Addressee: table.Addressee,
			Subject: table.Subject, Contains: table.Contains, Tag: table.Tag,
			NavtexStations: parsed(d, key+"navtex_stations", strings.Join(table.NavtexStations, ""), parseLetters),
			NavtexSubjects: parsed(d, key+"navtex_subjects", strings.Join(table.NavtexSubjects, ""), parseLetters),
			Within:         checked(d, key+"within", table.Within, checkMiles),
			Priority:       parsed(d, key+"priority", table.Priority, core.ParsePriority),
		}
		route.To = addresses(table.To)
		if len(route.To) == 0 {
			d.fail(key+"to", errors.New(`a route needs somewhere to go: add, for example, to = "mail:you@example.org"`))
		}
		routes = append(routes, route)
	}
	return routes
}

func parseKind(text string) (core.Kind, error) {
	if kind := core.Kind(strings.ToLower(text)); slices.Contains(core.Kinds(), kind) && kind != core.KindReport {
		return kind, nil
	}
	return "", fmt.Errorf("%q is not a kind of message that a route can match: use navtex, fec, arq, mail, ship, telegram or text", text)
}
