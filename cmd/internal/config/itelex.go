package config

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/sitorgate/sitorgate/bridges/telex"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/station"
)

type itelexTable struct {
	Directory   string            `toml:"directory"`
	Subscribers []subscriberTable `toml:"subscriber"`
}

type subscriberTable struct {
	Number    string `toml:"number"`
	Address   string `toml:"address"`
	Extension string `toml:"extension"`
	Alphabet  string `toml:"alphabet"`
}

func (itelexTable) add(d *document, config *station.Config) {
	network := d.itelex()
	config.Bridges[telex.SchemeITelex], config.Exchanges[telex.SchemeITelex] = network, network
	config.Extensions = append(config.Extensions, network.Extension())
}

var telexNumber = regexp.MustCompile(`^[A-Z]{0,3}\d{3,9}$`)

func (d *document) itelex() *telex.ITelex {
	if d.lines["itelex"] == 0 {
		return nil
	}
	network := &telex.ITelex{Directory: parsed(d, "itelex.directory", d.ITelex.Directory, parseHostPort), Answerback: d.Station.Answerback}
	for i, table := range d.ITelex.Subscribers {
		key := fmt.Sprintf("itelex.subscriber.%d.", i)
		if !telexNumber.MatchString(table.Number) || table.Address == "" {
			d.fail(key+"number", errors.New(`a subscriber needs a number of 3 to 9 digits, and an address such as "example.org:134"`))
		}
		network.Subscribers = append(network.Subscribers, telex.Subscriber{
			Number: table.Number, Address: parsed(d, key+"address", table.Address, parseHostPort),
			Extension: parsed(d, key+"extension", table.Extension, telex.CheckExtension), Alphabet: parsed(d, key+"alphabet", table.Alphabet, code.ParseAlphabet),
		})
	}
	return network
}
