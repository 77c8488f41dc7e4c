package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/bridges/kiss"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/station"
)

type kissTable struct {
	Listen string          `toml:"listen"`
	Ports  []kissPortTable `toml:"port"`
}

type kissPortTable struct {
	Number int    `toml:"number"`
	Kind   string `toml:"kind"`
	Radio  string `toml:"radio"`
	Peer   string `toml:"peer"`
}

func (kissTable) add(d *document, config *station.Config) {
	config.Extensions = append(config.Extensions, kiss.New(d.kiss(config.Radios)))
}

// kiss gives each radio a text port, numbered in order, unless a table takes that number or describes that port.
func (d *document) kiss(radios []station.RadioConfig) kiss.Config {
	config := kiss.Config{Listen: d.listen("kiss.listen", cmp.Or(d.KISS.Listen, ":8001"))}
	if len(radios) == 0 {
		d.fail("kiss", errors.New("KISS needs a radio: add a [[radio]]"))
		return config
	}
	taken := func(number int) bool {
		return slices.ContainsFunc(config.Ports, func(p kiss.Port) bool { return int(p.Number) == number })
	}
	has := func(radio string, data bool) bool {
		return slices.ContainsFunc(config.Ports, func(p kiss.Port) bool { return p.Radio == radio && p.Data == data })
	}
	for i, table := range d.KISS.Ports {
		key := fmt.Sprintf("kiss.port.%d.", i)
		radio := slices.IndexFunc(radios, func(r station.RadioConfig) bool { return r.Name == table.Radio || table.Radio == "" })
		port := kiss.Port{
			Number: byte(table.Number), Radio: radios[max(radio, 0)].Name, Alphabet: radios[max(radio, 0)].Receiver.FEC.Alphabet,
			Data: parsed(d, key+"kind", table.Kind, either("text", "data")), Peer: parsed(d, key+"peer", table.Peer, ident.Parse),
		}
		switch {
		case radio < 0:
			d.fail(key+"radio", fmt.Errorf("no [[radio]] has name = %q", table.Radio))
		case d.lines[key+"number"] == 0 || table.Number < 0 || table.Number >= kiss.MaxPorts:
			d.fail(key+"number", fmt.Errorf("a [[kiss.port]] needs a number from 0 to %d", kiss.MaxPorts-1))
		case taken(table.Number):
			d.fail(key+"number", fmt.Errorf("another port has the number %d", table.Number))
		case slices.Contains(d.ids(), port.Peer) && port.Peer != "":
			d.fail(key+"peer", errors.New("the peer is this station's own ID: give the ID of the station at the far end"))
		case has(port.Radio, port.Data):
			d.fail(key+"kind", fmt.Errorf("radio %s already has a port of this kind: a radio may have one text port and one data port", port.Radio))
		case table.Peer != "" && !port.Data:
			d.fail(key+"peer", errors.New(`only a data port calls a peer: add kind = "data"`))
		case port.Peer.Long() && !slices.ContainsFunc(d.ids(), ident.ID.Long):
			d.fail(key+"peer", arq.ErrNoMMSI)
		}
		config.Ports = append(config.Ports, port)
	}
	for i, radio := range radios[:min(len(radios), kiss.MaxPorts)] {
		if !taken(i) && !has(radio.Name, false) {
			config.Ports = append(config.Ports, kiss.Port{Number: byte(i), Radio: radio.Name, Alphabet: radio.Receiver.FEC.Alphabet})
		}
	}
	return config
}

func (d *document) ids() (ids []ident.ID) {
	for _, text := range d.Station.ID {
		id, _ := ident.Parse(text) // station reports a bad one
		ids = append(ids, id)
	}
	return ids
}
