package config

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex"
	"github.com/sitorgate/sitorgate/bridges/trunk"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/loopback"
)

type telexTable struct {
	Centre    string       `toml:"centre"`
	UTCOffset float64      `toml:"utc_offset"`
	Lines     []lineTable  `toml:"line"`
	Addresses []groupTable `toml:"address"`
}

type lineTable struct {
	Address      string `toml:"address"`
	Also         texts  `toml:"also"`
	OtherNames   texts  `toml:"other_names"`
	Out          string `toml:"out"`
	In           string `toml:"in"`
	Mode         string `toml:"mode"`
	Subscriber   bool   `toml:"subscriber"`
	Listen       string `toml:"listen"`
	Dial         string `toml:"dial"`
	Number       string `toml:"number"`
	Serial       string `toml:"serial"`
	Spool        string `toml:"spool"`
	Site         string `toml:"site"`
	Password     string `toml:"password"`
	PasswordFile string `toml:"password_file"`
	Encoding     string `toml:"encoding"`
	Protocol     string `toml:"protocol"`
	Alphabet     string `toml:"alphabet"`
	Baud         int    `toml:"baud"`
	Echo         bool   `toml:"echo"`
}

type groupTable struct {
	Index string `toml:"index"`
	To    texts  `toml:"to"`
}

func (telexTable) add(d *document, config *station.Config) {
	network, _ := config.Bridges[telex.SchemeITelex].(*telex.ITelex)
	centre := telex.New(d.telex(network))
	config.Extensions = append(config.Extensions, centre)
	config.Exchanges[telex.Scheme] = centre
	addOperator(config, centre)
}

// Counter reads no more of a config file than is needed to check a telegram's addresses.
func Counter(path string) (telex.Counter, error) {
	d, _, err := read(path)
	if err != nil {
		return telex.Counter{}, err
	}
	if d.lines["telex"] == 0 {
		return telex.Counter{}, fmt.Errorf(`%s has no switch for telegrams: add a [telex] table with centre = "..."`, path)
	}
	counter := d.counter(d.telex(d.itelex()))
	return counter, errors.Join(d.faults...)
}

func (d *document) counter(config telex.Config) telex.Counter {
	var callsigns []string
	for _, ship := range d.Ships {
		callsigns = append(callsigns, strings.ToUpper(ship.Callsign))
	}
	return telex.NewCounter(config, callsigns)
}

func (d *document) telex(network *telex.ITelex) telex.Config {
	table := d.Telex
	config := telex.Config{Centre: parsed(d, "telex.centre", table.Centre, telex.ParseName), ITelex: network}
	if table.Centre == "" {
		d.fail("telex.centre", errors.New(`the switch needs a name of three letters: add, for example, centre = "LON"`))
	}
	hours := checked(d, "telex.utc_offset", table.UTCOffset, func(hours float64) error {
		return map[bool]error{true: mustBe("from -12 to 14 hours")}[hours < -12 || hours > 14]
	})
	config.Zone = time.FixedZone(config.Centre, int(hours*time.Hour.Seconds()))
	config.Operator = addresses(d.Coast.Operator)
	if len(config.Operator) == 0 {
		config.Operator = []core.Address{"mailbox:OPERATOR"}
	}
	for i, line := range table.Lines {
		key := fmt.Sprintf("telex.line.%d.", i)
		config.Lines = append(config.Lines, d.telexLine(key, line))
		d.checkLineNames(key, config.Lines)
		if line.Number != "" && network == nil {
			d.fail(key+"number", errors.New("a line with a number is called over i-Telex: add an [itelex] table"))
		} else if line.Number != "" {
			parsed(d, key+"number", line.Number, network.Resolve)
		}
	}
	for i, group := range table.Addresses {
		key := fmt.Sprintf("telex.address.%d.", i)
		index := parsed(d, key+"index", group.Index, telex.ParseIndex)
		if group.Index == "" || len(group.To) == 0 || slices.ContainsFunc(config.Groups, func(g telex.Group) bool { return g.Index == index }) {
			d.fail(key+"index", errors.New("each [[telex.address]] needs an index of its own, and to = [...] with the addresses that the index stands for"))
		}
		hasIndex := func(l telex.LineConfig) bool { return slices.Contains(directionsOf(l), index) }
		if index != "" && (index == config.Centre || slices.ContainsFunc(config.Lines, hasIndex)) {
			d.fail(key+"index", fmt.Errorf("%s is already a direction (the name of this centre, or of a place on one of its lines): give the list another index", index))
		}
		config.Groups = append(config.Groups, telex.Group{Index: index, To: group.To})
	}
	// On a trunk, a member may be a ship that only another site knows.
	counter := d.counter(config)
	for i := 0; i < len(config.Groups) && len(d.faults) == 0 && d.lines["trunk"] == 0; i++ {
		d.fail(fmt.Sprintf("telex.address.%d.to", i), counter.Check(config.Groups[i]))
	}
	return config
}

func addresses(list texts) (all []core.Address) {
	for _, to := range list {
		all = append(all, core.Address(to))
	}
	return all
}

func (d *document) telexLine(key string, table lineTable) telex.LineConfig {
	line := telex.LineConfig{
		Address: parsed(d, key+"address", table.Address, telex.ParseName),
		Out:     parsed(d, key+"out", table.Out, telex.ParseName), In: parsed(d, key+"in", table.In, telex.ParseName),
		WatchNumbers: parsed(d, key+"mode", table.Mode, either("acknowledge", "numbers")),
		Listen:       d.listen(key+"listen", table.Listen), Dial: parsed(d, key+"dial", table.Dial, parseHostPort),
		Number: table.Number, Serial: table.Serial, Site: parsed(d, key+"site", table.Site, trunk.ParseName),
		Password: d.secret(key+"password", table.Password, table.PasswordFile),
		Encoding: parsed(d, key+"encoding", table.Encoding, telex.ParseEncoding),
		ITelex:   parsed(d, key+"protocol", table.Protocol, either("text", "itelex")),
		Alphabet: parsed(d, key+"alphabet", table.Alphabet, code.ParseAlphabet),
		Baud:     checked(d, key+"baud", table.Baud, positive), Echo: table.Echo, Subscriber: table.Subscriber,
	}
	if table.Spool != "" {
		line.Spool = d.resolve(table.Spool)
	}
	for _, direction := range table.Also {
		line.Also = append(line.Also, parsed(d, key+"also", direction, telex.ParseName))
	}
	for _, name := range table.OtherNames {
		line.OtherNames = append(line.OtherNames, parsed(d, key+"other_names", name, telex.ParseName))
	}
	ways := slices.DeleteFunc([]string{cmp.Or(table.Listen, table.Number), table.Dial, table.Serial, table.Spool, table.Site}, func(way string) bool { return way == "" })
	switch {
	case table.Address == "" || table.Site == "" && (table.Out == "" || table.In == ""):
		d.fail(key+"address", errors.New(`a line needs three letters for each of address, out and in, as in address = "HUL", out = "LHA", in = "HLA"`))
	case len(ways) != 1:
		d.fail(key+"address", errors.New("a line needs one, and only one, of listen, dial, number, serial, spool and site, to say how it is connected; only listen and number may go together"))
	case line.Listen != "" && !loopback.IsAddress(line.Listen) && line.Password == "":
		d.fail(key+"listen", errors.New("a line that listens beyond this machine needs a password or password_file"))
	case table.Site != "" && strings.EqualFold(table.Site, d.Trunk.Site):
		d.fail(key+"site", errors.New("the line names this station's own site: give the site name of the station at the far end"))
	case table.Site != "" && d.lines["trunk"] == 0:
		d.fail(key+"site", errors.New("to reach another site, add a [trunk] table"))
	}
	return line
}

func directionsOf(line telex.LineConfig) []string {
	return slices.Concat([]string{line.Address}, line.OtherNames, line.Also)
}

// checkLineNames compares the last line with those before it.
func (d *document) checkLineNames(key string, lines []telex.LineConfig) {
	line := lines[len(lines)-1]
	if line.Out != "" && line.Out == line.In {
		d.fail(key+"in", errors.New("in and out must differ: a line has one routing index for each direction"))
	}
	for _, other := range lines[:len(lines)-1] {
		if line.Spool+line.Serial != "" && filepath.Clean(line.Spool) == filepath.Clean(other.Spool) && line.Serial == other.Serial {
			d.fail(key+"address", fmt.Errorf("line %s already uses %s: each line needs its own", other.Address, line.Spool+line.Serial))
		}
		for _, route := range []string{line.Out, line.In} {
			if route != "" && (route == other.Out || route == other.In) {
				d.fail(key+"out", fmt.Errorf("line %s already has the routing index %s: each line needs its own in and out", other.Address, route))
			}
		}
		for _, direction := range directionsOf(line) {
			parallel := line.Address == other.Address && line.Site+other.Site == ""
			if !parallel && direction != "" && slices.Contains(directionsOf(other), direction) {
				d.fail(key+"address", fmt.Errorf("line %s already serves %s: remove that name from one of the two lines", other.Address, direction))
			}
		}
	}
}

// either reads one of two words, and reports whether it is the second.
func either(first, second string) func(string) (bool, error) {
	return func(text string) (bool, error) {
		if !strings.EqualFold(text, first) && !strings.EqualFold(text, second) {
			return false, fmt.Errorf("%q is neither %q nor %q", text, first, second)
		}
		return strings.EqualFold(text, second), nil
	}
}
