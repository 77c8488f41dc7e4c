package fec

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

// Sideband says which audio tone is B.
type Sideband uint8

// The sidebands.
const (
	EitherSideband Sideband = iota // learnt from the phasing
	Upper                          // B is the higher tone
	Lower
)

// ParseSideband reads "usb", "lsb" or "auto".
func ParseSideband(name string) (Sideband, error) {
	sideband, ok := map[string]Sideband{"auto": EitherSideband, "usb": Upper, "lsb": Lower}[strings.ToLower(name)]
	if !ok {
		return sideband, fmt.Errorf("%q is not a sideband: use usb, lsb or auto", name)
	}
	return sideband, nil
}

// ParseErrorCharacter reads the character to print for a mutilated signal.
func ParseErrorCharacter(text string) (rune, error) {
	if characters := []rune(text); len(characters) == 1 && unicode.IsPrint(characters[0]) {
		return characters[0], nil
	}
	return 0, fmt.Errorf("%q cannot be the error character: give one printable character, such as * or _", text)
}

// Options set up a Receiver. The zero value prints collective broadcasts in ITA2.
type Options struct {
	Alphabet code.Alphabet
	// RecogniseCyrillic reads a transmission as MTK-2, in place of ITA2, once it has shown that it uses combination 32
	// as a shift. It does nothing with another Alphabet, or with Strict.
	RecogniseCyrillic bool
	IDs               []ident.ID // print selective broadcasts to these
	Monitor           bool       // print selective broadcasts to anyone
	// Sideband matters only to a signal joined in mid-message, where inverted
	// traffic is either selective or on the other sideband.
	Sideband       Sideband
	ErrorCharacter rune    // '*' if zero (§ 4.6.5)
	StandbyAfter   float64 // seconds of mostly mutilated signals; 10 if zero (§ 4.6.6)
	// Strict follows § 4.3 and § 4.4.3 to the letter: hard decisions, and nothing
	// printed before phasing and a line end.
	Strict bool
}
