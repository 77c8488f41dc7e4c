// Package config reads a station's TOML file.
package config

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/textfile"
	"github.com/sitorgate/sitorgate/scripts"
)

const maxFileBytes = 1 << 20

// Load reads a config file. Its error has a line for each fault. The notes are for the log.
func Load(path string) (config station.Config, notes []string, err error) {
	d, guessed, err := read(path)
	if err != nil {
		return config, nil, err
	}
	if guessed != "" {
		notes = append(notes, fmt.Sprintf("%s is not UTF-8, and was read as %s", path, guessed))
	}
	config = d.station()
	return config, notes, errors.Join(d.faults...)
}

// DataFolder reads no more of a config file than where its store is.
func DataFolder(path string) (string, error) {
	d, _, err := read(path)
	if err != nil {
		return "", err
	}
	return d.dataFolder(), nil
}

func read(path string) (d *document, guessedEncoding string, err error) {
	text, err := textfile.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, "", err
	}
	d, err = parse(path, text.Content)
	return d, text.Guessed, err
}

func (d *document) dataFolder() string { return d.resolve(cmp.Or(d.Station.Data, "data")) }

func (d *document) station() station.Config {
	config := station.Config{
		Answerback: d.Station.Answerback,
		Data:       d.dataFolder(),
		Radios:     d.radios(),
		Navtex: navtex.Filter{
			Stations: parsed(d, "navtex.stations", strings.Join(d.Navtex.Stations, ""), parseLetters),
			Subjects: parsed(d, "navtex.subjects", strings.Join(d.Navtex.Subjects, ""), parseLetters),
		},
		Bridges:    map[string]core.Bridge{email.Scheme: email.New(d.email())},
		Extensions: d.extensions(),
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
	return config
}

func parseLetters(text string) (string, error) {
	letters := strings.NewReplacer(" ", "", ",", "").Replace(strings.ToUpper(text))
	if strings.ContainsFunc(letters, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		return "", fmt.Errorf(`%q is not a set of Latin letters, such as "EGO"`, text)
	}
	return letters, nil
}

func (d *document) extensions() (extensions []station.Extension) {
	for i, table := range d.Scripts {
		key := fmt.Sprintf("script.%d", i)
		config := scripts.Config{Path: table.Path, Settings: d.settings(key, table.Settings)}
		if table.Path == "" {
			d.fail(key, errors.New(`a script needs its file: add path = "NAME.lua"`))
			continue
		}
		if !strings.HasPrefix(table.Path, scripts.BundledPrefix) {
			config.Path = d.resolve(table.Path)
		}
		script, err := scripts.New(config)
		d.fail(key+".path", err)
		extensions = append(extensions, script)
	}
	return extensions
}

func (d *document) settings(key string, settings freeForm) json.RawMessage {
	if len(settings) == 0 {
		return nil
	}
	encoded, err := json.Marshal(settings)
	d.fail(key+".settings", err)
	return encoded
}
