package config

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestFaultsNameTheLineAndTheFix(t *testing.T) {
	const radio = "[[radio]]\naudio = \"stdin\"\n"
	for source, want := range map[string]string{
		radio + "center = 1700":                                                          `:3: unknown key "center": did you mean "centre"?`,
		radio + radio + "centre = 518000":                                                ":5: a centre of 518000 Hz is out of range",
		radio + `centre = "1700"`:                                                        ":3: centre must be a number, with no quotes",
		radio + "frequencies = 518000":                                                   ":3: frequencies must be a list of numbers",
		radio + "frequencies = [4209.5]":                                                 ":3: frequencies are in Hz: for 4209.5 kHz, write 4209500",
		radio + "frequencies = []":                                                       ":3: a radio takes from 1 to 8 frequencies",
		radio + "gain = 0":                                                               `:3: this setting is only for a source that starts with "rtl_tcp:"`,
		"[[radio]]\naudio = 'rtl_tcp:'\ngain = 297":                                      ":3: the gain is in dB",
		"[[radio]]\naudio = 'rtl_tcp:'\nptt = 'vox'":                                     ":3: this kind of audio cannot transmit",
		"[[radio]]\naudio = 'kiwi:a.example'\nrate = 12000":                              ":3: a KiwiSDR states its own sample rate",
		strings.Repeat("[[radio]]\naudio = 'udp:7355'\n", 2):                             ":4: udp:7355 can serve only one radio",
		"[[radio]]\naudio = 'kiwi:a.example'\nfrequency = 516300":                        ":3: this receiver is tuned for you",
		"[[radio]]\naudio = 'kiwi:a.example'\nfrequencies = [4209500, 4210500, 4211500]": ":3: one connection to a KiwiSDR hears channels up to 1.5 kHz apart",
		strings.Repeat("[[radio]]\nname = 'a'\naudio = 'kiwi:a.example'\n", 2):           `:5: two radios are called "a"`,
		radio + `relay = "x"`:                                                            `:3: unknown key "relay": it belongs under [email]`,
		radio + `alphabet = "latin"`:                                                     `:3: "latin" is not an alphabet: use ita2`,
		radio + `standby_after = "10"`:                                                   `:3: "10" is not a length of time`,
		"\n[radio]\naudio = 1":                                                           ":2: radio must be a list of tables: start each with [[radio]]",
		"[mqtt]\nserver = 'h'\ntopic = 'homeassistant'":                                  ":3: topic is the same as discovery_prefix, so the station would take its own status",
		"[[station]]":                         ":1: station must be a table",
		"\n[[radio]]\nname = \"a\"":           ":2: a radio needs its audio",
		"[[route]]\nkind = \"arq\"":           ":1: a route needs somewhere to go",
		"[[plugin]]\npath = \"station.toml\"": ":2: cannot run",
		"[[script]]\npath = \"bundled:navtex-mail\"\nhttp = \"example.org\"": ":3: \"example.org\" is not the start of a URL",
		strings.Repeat("[[script]]\npath = \"bundled:navtex-mail\"\n", 2):    ":3: two scripts or plugins are called",
		"[[ship]]\nid = \"364775427\"":                                       ":1: a ship needs an id, and a callsign",
		"[[ship]]\nid = \"32610\"\ncallsign = \"GBTT\"":                      ":2: a ship with no MMSI is known only by its answer-back",
		"[coast]\noperator = \"a@b.org\"":                                    `:2: "a@b.org" needs its scheme`,
		"[station]\nid = '1234'\n[coast]\nchannel_name = 'HF1'":              ":4: channel_name must be 2 to 8 Latin letters",
		"[email]\nlisten = \"25\"":                                           `:2: "25" is not HOST:PORT`,
		"[email]\nlisten = \":25\"\nlogins = \"a:b\"":                        ":3: write each login",
		"[email.imap]\nserver = \"imaps://h\"":                               ":2: IMAP takes a username",
		"[coast]\nexact_mail = \"no\"":                                       ":2: exact_mail must be true or false",
		"[email]\nmax_attachment_bytes = 99999":                              ":2: max_attachment_bytes must be from 0 to 24576",
		"[emial]":                                                            `:1: unknown key "emial": did you mean "email"?`,
		"[station]\nid = [1234]":                                             ":2: id must be text in quotes",
		"[station]\nid = \"2320204\"":                                        `:2: "2320204" has 7 digits`,
		"[station]\ndata = “data”":                                           "use straight quotes",
		"[station]\ndata = \"C:\\Users\"":                                    "Windows path",
		"[email]\nrelay = \"smtp://h\"":                                      ":2: mail through a relay needs a sender",
		"[email]\nfrom = \"a@b\"\nrelay = \"h:25\"":                          ":3: write the relay as smtp://",
		"[[script]]\npath = \"gone.lua\"":                                    "gone.lua: no such file",
		"[[script]]\npath = \"bundled:x\"":                                   "navtex-mail",
		"radio = [{ audio = \"stdin\", x = 1 }]":                             "the keys here are name, audio",
	} {
		_, err := Load(testkit.Write(t, t.TempDir(), "station.toml", source))
		testkit.Contains(t, fmt.Sprint(err), "station.toml:", want)
	}
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	folder := t.TempDir()
	source := "\ufeff[station]\nid = \"1234\"\n[[radio]]\naudio = \"file:a.wav\"\ncentre = 1000\n[navtex]\nstations = [\"e\", \"G\"]\n"
	config, err := Load(testkit.Write(t, folder, "station.toml", strings.ReplaceAll(source, "\n", "\r\n")))
	testkit.Must(t, err)
	testkit.Equal(t, config.Data, filepath.Join(folder, "data"))
	testkit.Equal(t, config.Radios[0].Audio.Target, filepath.Join(folder, "a.wav"))
	testkit.Equal(t, fmt.Sprint(config.IDs, config.Navtex.Stations), "[XQKM]EG")
}

func FuzzParse(f *testing.F) {
	f.Add("[[script]]\npath = 'a'\n[script.settings.x]\ny.z = [1, {a = 2}]\n[station]\nid = ['1']")
	f.Fuzz(func(t *testing.T, source string) {
		if _, err := parse("f", source); err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("the fault does not name the file: %v", err)
		}
	})
}

func TestTheTemplateIsValidWithEveryLineInUse(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "station.toml")
	testkit.Must(t, WriteTemplate(path))
	testkit.Contains(t, fmt.Sprint(WriteTemplate(path)), "already exists")
	config, err := Load(path)
	testkit.Must(t, err)
	testkit.Equal(t, config.Radios[0].Transmits(), false)
	config, err = Load(testkit.Write(t, folder, "all.toml", regexp.MustCompile(`(?m)^#(\S)`).ReplaceAllString(string(template), "$1")))
	testkit.Must(t, err)
	testkit.Equal(t, config.Radios[0].Transmits(), true)
}

func TestAReloadSaysThatABridgesNewSecretMustWait(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "token", "first")
	config, err := Load(testkit.Write(t, folder, "station.toml", "[signalk]\nserver = 'http://127.0.0.1:3000'\ntoken_file = 'token'\n"))
	testkit.Must(t, err)
	for _, step := range [][2]string{{"first", "[]"}, {"second", "[[signalk]]"}} {
		testkit.Write(t, folder, "token", step[0])
		_, waiting, err := config.Reload()
		testkit.Must(t, err)
		testkit.Equal(t, fmt.Sprint(waiting), step[1])
	}
}

func TestSendersAsPeopleWriteThem(t *testing.T) {
	config, err := Parse("station.toml", "[station]\nid = '1234'\n[[ship]]\nid = '364775427'\ncallsign = 'UFGE'\nsenders = ['@a.example', 'x@b.example, y@b.example, ', '\"a,b\"@c.example']")
	testkit.Must(t, err)
	testkit.Equal(t, strings.Join(config.Ships[0].Senders, " "), `*@a.example x@b.example y@b.example "a,b"@c.example`)
}

func TestAReloadDoesNotBlameSignalKForANewSourceOfPosition(t *testing.T) {
	folder := t.TempDir()
	const source = "[signalk]\nserver = 'http://127.0.0.1:3000'\ntoken = 'secret'\n[position]\nsource = "
	config, err := Load(testkit.Write(t, folder, "station.toml", source+"'signalk'"))
	testkit.Must(t, err)
	testkit.Write(t, folder, "station.toml", source+"'udp:127.0.0.1:10110'")
	_, waiting, err := config.Reload()
	testkit.Must(t, err)
	testkit.Equal(t, fmt.Sprint(waiting), "[[position]]")
}
