package config

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/cmd/internal/exact"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/scripts"
)

type shipTable struct {
	ID         string `toml:"id"`
	Callsign   string `toml:"callsign"`
	Name       string `toml:"name"`
	Answerback string `toml:"answerback"`
	Alphabet   string `toml:"alphabet"`
	Closed     bool   `toml:"closed"`
	Senders    texts  `toml:"senders"`
	DailyMail  int    `toml:"daily_mail"`
}

// A coastTable is also the settings of the dialogue's script.
type coastTable struct {
	ScheduleEvery int      `json:"schedule_every,omitempty" toml:"schedule_every"`
	Script        string   `toml:"script" json:"-"`
	ExactMail     *bool    `toml:"exact_mail" json:"-"`
	Files         string   `toml:"files" json:"-"`
	Operator      texts    `toml:"operator" json:"operator,omitempty"`
	TGM           string   `toml:"tgm" json:"tgm,omitempty"`
	TLX           string   `toml:"tlx" json:"tlx,omitempty"`
	SVC           string   `toml:"svc" json:"svc,omitempty"`
	OBS           string   `toml:"obs" json:"obs,omitempty"`
	AMV           string   `toml:"amv" json:"amv,omitempty"`
	TrafficList   string   `toml:"traffic_list" json:"traffic_list,omitempty"`
	ChannelName   string   `toml:"channel_name" json:"channel_name,omitempty"`
	UTCOffset     float64  `toml:"utc_offset" json:"utc_offset"`
	Addresses     freeForm `toml:"addresses" json:"addresses,omitempty"`
	Channels      freeForm `toml:"channels" json:"channels,omitempty"`
}

// coastScript is the name of the dialogue's script.
const coastScript = "coast"

var callsign = regexp.MustCompile(`^[A-Z0-9]{3,12}$`)

func (d *document) ships() (ships []core.Ship) {
	callsigns, ids := map[string]bool{}, map[ident.ID]bool{}
	for i, table := range d.Ships {
		key := fmt.Sprintf("ship.%d.", i)
		ship := core.Ship{
			ID: parsed(d, key+"id", table.ID, ident.Parse), Callsign: strings.ToUpper(table.Callsign), Name: table.Name,
			Answerback: table.Answerback, Alphabet: parsed(d, key+"alphabet", table.Alphabet, code.ParseAlphabet),
			Closed: table.Closed, Senders: senderPatterns(table.Senders), DailyMail: checked(d, key+"daily_mail", table.DailyMail, positive),
		}
		switch {
		case table.ID == "" || !callsign.MatchString(ship.Callsign):
			d.fail(key+"callsign", errors.New(`a ship needs an id, and a callsign of 3 to 12 Latin letters and digits, as in id = "364775427" and callsign = "UFGE"`))
		case callsigns[ship.Callsign] || ids[ship.ID]:
			d.fail(key+"id", errors.New("another ship has this id or callsign: each [[ship]] needs its own"))
		case ship.ID != "" && !ship.ID.Long() && ship.Answerback == "":
			d.fail(key+"id", errors.New(`a ship with no MMSI is known only by its answer-back: add answerback = "...", or give its nine-digit MMSI as its id`))
		case slices.ContainsFunc(ship.Senders, func(sender string) bool { return sender != "*" && !strings.Contains(sender, "@") }):
			d.fail(key+"senders", errors.New(`write each sender as an address, in which * stands for any text, as in "*@owner.example"`))
		}
		callsigns[ship.Callsign], ids[ship.ID] = true, true
		ships = append(ships, ship)
	}
	return ships
}

// senderPatterns also takes several senders in one text, and "@owner.example" for a whole domain. As written, those would match nobody.
func senderPatterns(written []string) (patterns []string) {
	for _, entry := range written {
		pieces := slices.DeleteFunc(strings.Split(entry, ","), func(piece string) bool { return strings.TrimSpace(piece) == "" })
		if len(pieces) == 0 || slices.ContainsFunc(pieces, func(piece string) bool { return !strings.Contains(piece, "@") }) {
			pieces = []string{entry} // any comma is part of a name or of an address
		}
		for _, pattern := range pieces {
			pattern = strings.TrimSpace(pattern)
			if strings.HasPrefix(pattern, "@") && len(pattern) > 1 {
				pattern = "*" + pattern
			}
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}

// withCoast adds the dialogue with ships, if there are any. It comes after the station's
// own extensions, so that one of those may take a link first. One of its name replaces it.
func (d *document) withCoast(own []station.Extension) []station.Extension {
	table := d.Coast
	replaced := slices.ContainsFunc(own, func(e station.Extension) bool { return e.Name() == coastScript })
	if d.lines["coast"] == 0 && (len(d.Ships) == 0 || replaced) {
		return own
	}
	if replaced {
		d.fail("coast", errors.New(`a script is named coast already, and [coast] would add a second: remove that [[script]] table, and set script = "coast.lua" under [coast]`))
	}
	if len(d.Station.ID) == 0 {
		d.fail("station.id", errors.New(`ships need a station to call, and this station has no ID: add id = "..." under [station]`))
	}
	d.checkCoast(table)
	if table.TLX == "" && d.lines["itelex"] != 0 {
		table.TLX = "itelex:"
	}
	checked(d, "coast.schedule_every", table.ScheduleEvery, positive)
	table.ChannelName = parsed(d, "coast.channel_name", table.ChannelName, parseChannelName)
	settings, err := json.Marshal(table)
	d.fail("coast", err)
	config := scripts.Config{Name: coastScript, Path: scripts.BundledPrefix + coastScript, Settings: settings, Files: d.absolute(cmp.Or(table.Files, "files"))}
	if table.Script != "" {
		config.Path = d.resolve(table.Script)
	}
	script, err := scripts.New(config)
	d.fail("coast.script", err)
	return append(own, exact.NewCoast(table.exactSettings()), script)
}

var channelName = regexp.MustCompile(`^[A-Z]{2,8}$`)

// parseChannelName takes only letters, since a receipt has the date straight after them (§ 10.9).
func parseChannelName(text string) (string, error) {
	name := strings.ToUpper(text)
	if !channelName.MatchString(name) || airtext.Prepare(code.ITA2, name) != name {
		return "", errors.New(`channel_name must be 2 to 8 Latin letters, as in "NETC", and must not contain a telex control sequence such as NNNN`)
	}
	return name, nil
}

// exactSettings leave it off beside a dialogue of the operator's own, whose rules it would pass by.
func (table coastTable) exactSettings() exact.Settings {
	settings := exact.Settings{Off: table.Script != "", ShortNames: map[string]string{}}
	if table.ExactMail != nil {
		settings.Off = !*table.ExactMail
	}
	for name, address := range table.Addresses {
		settings.ShortNames[name], _ = address.(string)
	}
	return settings
}

// services returns the addresses for what ships send, by their keys.
func (table coastTable) services() map[string]texts {
	return map[string]texts{"operator": table.Operator, "tgm": {table.TGM}, "tlx": {table.TLX}, "svc": {table.SVC}, "obs": {table.OBS}, "amv": {table.AMV}}
}

func (d *document) checkCoast(table coastTable) {
	for name, addresses := range table.services() {
		for _, address := range addresses {
			if target, isMail := strings.CutPrefix(address, "mail:"); isMail {
				parsed(d, "coast."+name, target, email.ParseAddress)
			} else if address != "" && !strings.Contains(address, ":") {
				d.fail("coast."+name, fmt.Errorf(`%q needs its scheme (the kind of address, and a colon) at the start, as in "mail:watch@example.org"`, address))
			}
		}
	}
	for name, address := range table.Addresses {
		if text, _ := address.(string); !strings.ContainsAny(text, "@:") {
			d.fail("coast.addresses."+name, errors.New(`a short name stands for an address in quotes, with its @ or its scheme, as in office = "office@owner.example"`))
		}
	}
	for name, kilohertz := range table.Channels {
		if !slices.ContainsFunc(d.Radios, func(r radioTable) bool { return r.Name == name }) {
			d.fail("coast.channels."+name, fmt.Errorf("no [[radio]] has name = %q", name))
		} else if _, isText := kilohertz.(string); isText {
			d.fail("coast.channels."+name, errors.New("write each channel as a radio's name and its frequency in kHz, with no quotes, as in hf = 8416.5"))
		}
	}
}
