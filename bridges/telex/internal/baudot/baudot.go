// Package baudot is the five-unit code of a start-stop teleprinter. Unit 1 is a byte's lowest bit.
package baudot

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

// FigureShift in a text sends that signal and prints nothing.
const FigureShift = '\x0e'

// signals is M.625 Table 1, by five-unit code.
var signals = func() (table [32]code.Signal) {
	for i, letter := range []byte("_E_A_SIU_DRJNFCKTZLWHYPQOBG_MXV_") {
		table[i] = code.Letter(letter)
	}
	table[0], table[2], table[4], table[8] = code.Blank, code.LineFeed, code.Space, code.CarriageReturn
	table[27], table[31] = code.FigureShift, code.LetterShift
	return table
}()

func unitsOf(signal code.Signal) byte { return byte(slices.Index(signals[:], signal)) }

// Encode returns the codes of a text. It shifts before the first character, since the
// machine's own keyboard may have changed its case. A line ends in CR CR LF, which
// gives the carriage time to return.
func Encode(alphabet code.Alphabet, text string) (codes []byte) {
	var shifter code.Shifter
	press := func(key code.Key) {
		for typed := false; !typed; {
			var signal code.Signal
			signal, typed = shifter.Next(key)
			codes = append(codes, unitsOf(signal))
		}
	}
	midLine := false
	for _, r := range text {
		switch {
		case r == '\n' && midLine:
			codes = append(codes, unitsOf(code.CarriageReturn), unitsOf(code.CarriageReturn), unitsOf(code.LineFeed))
		case r == '\n':
			codes = append(codes, unitsOf(code.LineFeed))
		case r == '\r':
			codes = append(codes, unitsOf(code.CarriageReturn))
		case r == FigureShift:
			codes = append(codes, unitsOf(code.FigureShift))
			shifter.Forget()
		default:
			keys, _ := alphabet.Keys(string(r))
			for _, key := range keys {
				press(key)
			}
		}
		midLine = r >= ' '
	}
	return codes
}
