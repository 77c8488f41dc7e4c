package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

type radioTable struct {
	Name           string  `toml:"name"`
	Audio          string  `toml:"audio"`
	Rate           int     `toml:"rate"`
	Channel        string  `toml:"channel"`
	Centre         float64 `toml:"centre"`
	Shift          float64 `toml:"shift"`
	Sideband       string  `toml:"sideband"`
	Alphabet       string  `toml:"alphabet"`
	ErrorCharacter string  `toml:"error_character"`
	All            bool    `toml:"all"`
	IQ             string  `toml:"iq"`
	Monitor        bool    `toml:"monitor"`
	Strict         bool    `toml:"strict"`
	StandbyAfter   string  `toml:"standby_after"`
	SDR

	PTT           string  `toml:"ptt"`
	Level         float64 `toml:"level"`
	Lead          string  `toml:"lead"`
	Tail          string  `toml:"tail"`
	Turnaround    string  `toml:"turnaround"`
	Latency       string  `toml:"latency"`
	OutputLatency string  `toml:"output_latency"`
	Buffer        string  `toml:"buffer"`
	MaxKeyDown    string  `toml:"max_key_down"`
	IgnoreBusy    bool    `toml:"ignore_busy"`
	FreeSignal    string  `toml:"free_signal"`
	Morse         string  `toml:"morse"`
	Rephase       bool    `toml:"rephase"`
	IdleLimit     string  `toml:"idle_limit"`
	Rig           string  `toml:"rig"`
	Frequency     int     `toml:"frequency"`
	Mode          string  `toml:"mode"`
	NavtexKHz     float64 `toml:"navtex_khz"`
}

// nameAt takes the table's place among the radios.
func (t *radioTable) nameAt(index int) string { return cmp.Or(t.Name, fmt.Sprintf("radio%d", index+1)) }

func (d *document) radios() (radios []station.RadioConfig) {
	for i, table := range d.Radios {
		key := fmt.Sprintf("radio.%d.", i)
		table.Name = table.nameAt(i)
		connections := d.radio(key, table)
		if slices.ContainsFunc(radios, func(other station.RadioConfig) bool { return sharesName(connections, other) }) {
			d.fail(key+"name", fmt.Errorf("two radios are called %q: give each a name of its own", table.Name))
		}
		if own := connections[0].Audio; servesOneRadio(own) && slices.ContainsFunc(radios, func(other station.RadioConfig) bool { return other.Audio == own }) {
			d.fail(key+"audio", fmt.Errorf("%s can serve only one radio: list all the frequencies in one [[radio]], or give each [[radio]] its own port", own))
		}
		radios = append(radios, connections...)
	}
	return radios
}

func servesOneRadio(spec audio.Spec) bool { return spec.Kind == audio.UDP || spec.Kind == audio.RTLTCP }

// sharesName counts both a radio's own name and the one that its messages give.
func sharesName(radios []station.RadioConfig, other station.RadioConfig) bool {
	taken := []string{other.Name, cmp.Or(other.Source, other.Name)}
	return slices.ContainsFunc(radios, func(r station.RadioConfig) bool {
		return slices.Contains(taken, r.Name) || slices.Contains(taken, r.Source)
	})
}

// stereoPatience is the seconds for which a station listens to a stream of two channels before it takes the left.
const stereoPatience = 15

// RateCheck returns the test of a source's sample rate. One that we tune has its own, which Tune makes.
func RateCheck(spec audio.Spec, iq audio.IQ) func(int) error {
	if spec.Traits().Tunes {
		return modem.CheckIQRate
	}
	return audio.Options{IQ: iq, ReceiveOnly: !spec.Traits().Sends}.CheckRate
}

// Examine has a file or a pipe with two channels judged, unless the user has said what they hold.
func Examine(config *onair.Config) {
	traits := config.Audio.Traits()
	if config.Options.Channel != 0 || config.Options.IQ != "" || !traits.IQ || traits.Streams {
		return
	}
	stereo := &onair.Stereo{Receiver: config.Receiver}
	if !traits.Recording {
		stereo.Patience = stereoPatience
	}
	config.Options.Judge = stereo
}

// radio returns several if each frequency takes a connection of its own.
func (d *document) radio(key string, table radioTable) []station.RadioConfig {
	if table.Audio == "" {
		d.fail(key+"audio", errors.New(`a radio needs its audio: add, for example, audio = "card:default" for a sound card, or audio = "file:navtex.wav" for a recording`))
	}
	spec := parsed(d, key+"audio", table.Audio, audio.ParseSpec)
	traits := spec.Traits()
	if traits.Path {
		spec.Target = d.resolve(spec.Target)
	}
	iq := parsed(d, key+"iq", table.IQ, audio.ParseIQ)
	config := onair.Config{
		Audio: spec,
		Options: audio.Options{
			IQ:      iq,
			Rate:    checked(d, key+"rate", table.Rate, RateCheck(spec, iq)),
			Channel: parsed(d, key+"channel", table.Channel, audio.ParseChannel),
			Buffer:  parsed(d, key+"buffer", table.Buffer, Delay),
			Folder:  d.resolve("."),
		},
		Receiver: d.receiver(key, table),
		PTT:      parsed(d, key+"ptt", table.PTT, ptt.ParseSpec),
		Keying:   ptt.Options{MaxKeyDown: parsed(d, key+"max_key_down", table.MaxKeyDown, Duration), Guard: GuardCommand()},
		Tail:     parsed(d, key+"tail", table.Tail, Delay),
		Rig:      table.Rig,
		Tuning:   ptt.Tuning{Frequency: int64(table.Frequency), Mode: table.Mode},
	}
	config.OutputLatency = parsed(d, key+"output_latency", table.OutputLatency, Delay)
	config.Transceiver = d.transceiver(key, table, config.Receiver)
	Examine(&config)
	d.fail(key+"frequency", ptt.Tuning{Frequency: config.Tuning.Frequency}.Check())
	d.fail(key+"mode", ptt.Tuning{Mode: table.Mode}.Check())
	if iq != "" && spec.Kind != "" && !traits.IQ {
		d.fail(key+"iq", audio.ErrLiveIQ)
	} else if (iq != "" || traits.Streams) && table.Rig == "" {
		config.Tuning = ptt.Tuning{} // the frequency only labels what is heard
	}
	if table.PTT != "" && spec.Kind != "" && !traits.Sends {
		d.fail(key+"ptt", errors.New("this kind of audio cannot transmit: remove ptt, or use audio = \"card:NAME\""))
	}
	table.Password = d.secret(key+"password", table.Password, table.PasswordFile)
	return table.Tune(station.RadioConfig{Name: table.Name, Config: config}, func(name string, err error) { d.fail(key+name, err) })
}

func (d *document) receiver(key string, table radioTable) radio.ReceiverOptions {
	return radio.ReceiverOptions{
		Centre: checked(d, key+"centre", table.Centre, modem.CheckCentre),
		Shift:  checked(d, key+"shift", table.Shift, modem.CheckShift),
		All:    table.All,
		Dial:   float64(table.Frequency),
		FEC: fec.Options{
			Alphabet:          parsed(d, key+"alphabet", table.Alphabet, code.ParseAlphabet),
			RecogniseCyrillic: table.Alphabet == "",
			Sideband:          parsed(d, key+"sideband", table.Sideband, fec.ParseSideband),
			ErrorCharacter:    parsed(d, key+"error_character", table.ErrorCharacter, fec.ParseErrorCharacter),
			StandbyAfter:      parsed(d, key+"standby_after", table.StandbyAfter, Duration).Seconds(),
			Monitor:           table.Monitor,
			Strict:            table.Strict,
		},
	}
}

func (d *document) transceiver(key string, table radioTable, heard radio.ReceiverOptions) radio.TransceiverOptions {
	return radio.TransceiverOptions{
		Tones:      modem.Tones{Centre: heard.Centre, Shift: heard.Shift, Reversed: heard.FEC.Sideband == fec.Lower},
		Level:      checked(d, key+"level", table.Level, modem.CheckLevel),
		Lead:       parsed(d, key+"lead", table.Lead, Delay).Seconds(),
		Turnaround: parsed(d, key+"turnaround", table.Turnaround, Delay).Seconds(),
		Latency:    parsed(d, key+"latency", table.Latency, Delay).Seconds(),
		Morse:      parsed(d, key+"morse", table.Morse, modem.ParseMorse),
		FreeSignal: parsed(d, key+"free_signal", table.FreeSignal, listeningGap).Seconds(),
		IgnoreBusy: table.IgnoreBusy,
		Strict:     table.Strict,
		ARQ: arq.Options{
			Alphabet:   heard.FEC.Alphabet,
			NoRephase:  d.lines[key+"rephase"] != 0 && !table.Rephase,
			IdleCycles: IdleCycles(parsed(d, key+"idle_limit", table.IdleLimit, Duration)),
		},
	}
}

func listeningGap(text string) (time.Duration, error) {
	const least = 4 * time.Second // for a ship to hear the channel clear, and call
	gap, err := Duration(text)
	if err == nil && gap < least {
		err = fmt.Errorf("a pause of %v leaves a ship no time to call: set free_signal to at least %v", gap, least)
	}
	return gap, err
}

// IdleCycles converts the idle limit of a link. Zero is five minutes.
func IdleCycles(limit time.Duration) int {
	return int(math.Ceil(cmp.Or(limit, 5*time.Minute).Seconds() / arq.CycleTime))
}

// GuardArgument is the argument with which the program is started again as a PTT guard.
const GuardArgument = "ptt-guard"

// GuardCommand returns the command for ptt.Options.
func GuardCommand() []string {
	self, err := os.Executable()
	if err != nil {
		self = os.Args[0]
	}
	return []string{self, GuardArgument}
}
