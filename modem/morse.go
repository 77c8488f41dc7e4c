package modem

import (
	"fmt"
	"slices"
	"strings"
)

const (
	morseCharacters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/"
	ditElements     = 6 // 20 words a minute, the most that many licences allow for an identification
)

// morseCodes are from ITU-R M.1677.
var morseCodes = strings.Fields(`.- -... -.-. -.. . ..-. --. .... .. .--- -.- .-.. -- -. --- .--. --.- .-. ... -
	..- ...- .-- -..- -.-- --.. ----- .---- ..--- ...-- ....- ..... -.... --... ---.. ----. -..-.`)

// ParseMorse checks a text for Morse, and returns it in capitals.
func ParseMorse(text string) (string, error) {
	const longest = 30
	text = strings.ToUpper(strings.TrimSpace(text))
	if len(text) > longest || strings.Trim(text, morseCharacters+" ") != "" {
		return "", fmt.Errorf("%q cannot be sent in Morse: use up to %d Latin letters, digits, spaces and /", text, longest)
	}
	return text, nil
}

// Morse returns the bursts that key B on and off to spell a text, from time at.
func Morse(text string, at float64, tones Tones) (bursts []Burst) {
	const dit = ditElements * ElementTime
	for _, character := range text {
		if i := strings.IndexRune(morseCharacters, character); i >= 0 {
			for _, symbol := range morseCodes[i] {
				length := map[rune]int{'.': ditElements, '-': 3 * ditElements}[symbol]
				bursts = append(bursts, Burst{At: at, Elements: slices.Repeat([]bool{true}, length), Tones: tones})
				at = bursts[len(bursts)-1].End() + dit
			}
		} else {
			at += 2 * dit
		}
		at += 2 * dit
	}
	return bursts
}
