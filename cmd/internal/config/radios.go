package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

func (d *document) radios() (radios []station.RadioConfig) {
	for i, table := range d.Radios {
		key := fmt.Sprintf("radio.%d.", i)
		table.Name = cmp.Or(table.Name, fmt.Sprintf("radio%d", i+1))
		if slices.ContainsFunc(radios, func(other station.RadioConfig) bool { return other.Name == table.Name }) {
			d.fail(key+"name", fmt.Errorf("two radios are called %q: give each a name of its own", table.Name))
		}
		radios = append(radios, d.radio(key, table))
	}
	return radios
}

func (d *document) radio(key string, table radioTable) station.RadioConfig {
	if table.Audio == "" {
		d.fail(key+"audio", errors.New(`a radio needs its audio: add, for example, audio = "file:navtex.wav"`))
	}
	spec := parsed(d, key+"audio", table.Audio, audio.ParseSpec)
	if spec.Kind == audio.File {
		spec.Target = d.resolve(spec.Target)
	}
	return station.RadioConfig{
		Name:  table.Name,
		Audio: spec,
		Options: audio.Options{
			Rate:    checked(d, key+"rate", table.Rate, modem.CheckRate),
			Channel: parsed(d, key+"channel", table.Channel, audio.ParseChannel),
		},
		Receiver: radio.ReceiverOptions{
			Centre: checked(d, key+"centre", table.Centre, modem.CheckCentre),
			Shift:  checked(d, key+"shift", table.Shift, modem.CheckShift),
			FEC: fec.Options{
				Alphabet:       parsed(d, key+"alphabet", table.Alphabet, code.ParseAlphabet),
				Sideband:       parsed(d, key+"sideband", table.Sideband, fec.ParseSideband),
				ErrorCharacter: parsed(d, key+"error_character", table.ErrorCharacter, fec.ParseErrorCharacter),
				StandbyAfter:   parsed(d, key+"standby_after", table.StandbyAfter, parseDuration).Seconds(),
				Monitor:        table.Monitor,
				Strict:         table.Strict,
			},
		},
	}
}
