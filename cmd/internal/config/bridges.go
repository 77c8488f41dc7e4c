package config

import (
	"iter"
	"reflect"

	"github.com/sitorgate/sitorgate/core/station"
)

// A bridgeTable is a table of the config that sets up a bridge. Each has a file here with its keys, its checks and
// this method, and a field in the type file. A change to one waits for a restart.
type bridgeTable interface {
	// add is called if the config has the table, once the radios and ships are known. It reports faults through d.
	add(d *document, config *station.Config)
}

// bridgeTables yields each with its name, in the order of the type file.
func (d *document) bridgeTables() iter.Seq2[string, bridgeTable] {
	return func(yield func(string, bridgeTable) bool) {
		for field, value := range reflect.ValueOf(d.file).Fields() {
			if table, isBridge := reflect.TypeAssert[bridgeTable](value); isBridge && !yield(field.Tag.Get("toml"), table) {
				return
			}
		}
	}
}

// addBridges comes before scripts and plugins are added, so that one can use a bridge as it loads.
func (d *document) addBridges(config *station.Config) {
	for name, table := range d.bridgeTables() {
		if d.lines[name] != 0 {
			table.add(d, config)
		}
	}
}

// addOperator adds a place where a ship that asks for the operator may find one.
func addOperator(config *station.Config, exchange station.Exchange) {
	const scheme = "operator"
	earlier, _ := config.Exchanges[scheme].(station.Exchanges)
	config.Exchanges[scheme] = append(earlier, exchange)
}
