package kiss

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	callsignLength = 6
	addressLength  = 7
	controlUI      = 0x03
	pollFinal      = 0x10
	noLayer3       = 0xF0
	maxInformation = 256
)

// callsignOf keeps the last six letters and digits, which tell MMSIs of one country apart.
func callsignOf(name string) string {
	kept := strings.Map(func(r rune) rune {
		if r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' {
			return r
		}
		return -1
	}, strings.ToUpper(name))
	return cmp.Or(kept[max(0, len(kept)-callsignLength):], "NOCALL")
}

func appendAddress(field []byte, name string, flags byte) []byte {
	const reserved = 0x60
	for _, b := range []byte((callsignOf(name) + "     ")[:callsignLength]) {
		field = append(field, b<<1)
	}
	return append(field, reserved|flags)
}

// uiFrames divides a text between frames, at line ends where it can. A line ends in CR, as on packet radio.
func uiFrames(from, to, text string) (frames [][]byte) {
	const command, lastAddress = 0x80, 0x01
	header := append(appendAddress(appendAddress(nil, to, command), from, lastAddress), controlUI, noLayer3)
	for rest := []byte(strings.ReplaceAll(text, "\n", "\r")); len(rest) > 0; {
		end := min(len(rest), maxInformation)
		if line := bytes.LastIndexByte(rest[:end], '\r'); end < len(rest) && line >= 0 {
			end = line + 1
		}
		for end < len(rest) && end > 1 && !utf8.RuneStart(rest[end]) {
			end--
		}
		frames, rest = append(frames, append(bytes.Clone(header), rest[:end]...)), rest[end:]
	}
	return frames
}

var errNotUI = errors.New("the frame is not an AX.25 UI frame: other frames need a KISS data port")

func informationOf(ui []byte) ([]byte, error) {
	const mostAddresses = 10
	end := slices.IndexFunc(ui, func(b byte) bool { return b&1 == 1 }) + 1
	if end%addressLength != 0 || end < 2*addressLength || end > mostAddresses*addressLength || len(ui) < end+2 || ui[end]&^pollFinal != controlUI {
		return nil, errNotUI
	}
	return ui[end+2:], nil
}
