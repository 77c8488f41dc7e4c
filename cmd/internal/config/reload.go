package config

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// Reload reads the file again. It returns what a running station can take of it, and the tables whose changes must wait for a restart.
func (f *File) Reload() (_ station.Config, waiting []string, _ error) {
	fresh, err := Load(f.document.path)
	if err != nil {
		return station.Config{}, nil, fmt.Errorf("nothing was changed: %w", err)
	}
	before, after := f.fixed(), fresh.fixed()
	for _, name := range slices.Sorted(maps.Keys(before)) {
		if !reflect.DeepEqual(before[name].Interface(), after[name].Interface()) {
			waiting = append(waiting, name)
		}
	}
	config := fresh.Config
	config.Bridges = map[string]core.Bridge{email.Scheme: config.Bridges[email.Scheme]}
	if config.Data != f.Data {
		config.Bridges = nil // its Maildir would move
	}
	return config, waiting, nil
}

// fixed returns, by name, what a station cannot change while it runs.
func (f *File) fixed() map[string]reflect.Value {
	d, of := f.document, reflect.ValueOf
	incoming := d.Email
	incoming.Relay, incoming.Username, incoming.Password, incoming.PasswordFile = "", "", "", ""
	incoming.TokenCommand, incoming.SendAs = nil, ""
	if incoming.IMAP.Server == "" {
		incoming.CAFile = ""
	}
	if incoming.Listen == "" && incoming.IMAP.Server == "" {
		incoming = emailTable{}
	}
	identity := d.Station
	identity.Position = ""
	var extensions []string
	for _, extension := range f.Extensions {
		extensions = append(extensions, extension.Name())
	}
	fixed := map[string]reflect.Value{
		"[station]": of(identity), "[[radio]]": of(d.Radios), "incoming mail in [email]": of(incoming), "the list of scripts, plugins and bridges": of(extensions),
	}
	for name, table := range d.bridgeTables() {
		fixed["["+name+"]"] = of(struct {
			table   bridgeTable
			secrets []string
		}{table, d.secrets[name]})
	}
	return fixed
}
