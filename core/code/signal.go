// Package code is the 7-unit constant-ratio code of ITU-R M.625 § 2 and the
// alphabets that give its combinations a meaning.
package code

import (
	"fmt"
	"math/bits"
)

// A Signal is seven elements. Bit 0 is sent first, and a set bit is B, the
// higher radio frequency.
type Signal uint8

// Elements is the length of a signal.
const Elements = 7

// The signals of Tables 1 and 2 that are not letters.
const (
	CarriageReturn Signal = 0b1111000
	LineFeed       Signal = 0b1101100
	LetterShift    Signal = 0b1011010
	FigureShift    Signal = 0b0110110
	Space          Signal = 0b1011100
	Blank          Signal = 0b1101010 // combination 32

	Alpha Signal = 0b0001111 // also phasing signal 1
	Beta  Signal = 0b0110011
	RQ    Signal = 0b1100110 // also phasing signal 2

	CS1 Signal = 0b1100101
	CS2 Signal = Blank
	CS3 Signal = 0b1011001
	CS4 Signal = 0b0110101
	CS5 Signal = 0b1101001

	// Mutilated stands for anything received that is not a valid signal.
	Mutilated Signal = 0
)

// letters is Table 1, combinations 1 to 26.
var letters = [26]Signal{
	0x47, 0x72, 0x1d, 0x53, 0x56, 0x1b, 0x35, 0x69, 0x4d, 0x17, 0x1e, 0x65, 0x39,
	0x59, 0x71, 0x2d, 0x2e, 0x55, 0x4b, 0x74, 0x4e, 0x3c, 0x27, 0x3a, 0x2b, 0x63,
}

var letterOf = func() (table [256]byte) {
	for i, signal := range letters {
		table[signal] = 'A' + byte(i)
	}
	return table
}()

var signalNames = map[Signal]string{
	CarriageReturn: "CR", LineFeed: "LF", LetterShift: "LTRS", FigureShift: "FIGS",
	Space: "SP", Blank: "NUL", Alpha: "α", Beta: "β", RQ: "RQ", Mutilated: "*",
}

// Letter returns the signal of a letter from A to Z, and Mutilated for any other byte.
func Letter(letter byte) Signal {
	if letter < 'A' || letter > 'Z' {
		return Mutilated
	}
	return letters[letter-'A']
}

// Letter returns the Latin letter that s stands for in the letter case.
func (s Signal) Letter() (letter byte, ok bool) { return letterOf[s], letterOf[s] != 0 }

// Valid reports whether s has the 4B/3Y ratio.
func (s Signal) Valid() bool { return s < 1<<Elements && bits.OnesCount8(uint8(s)) == 4 }

// Traffic reports whether s is one of the 32 combinations of Table 1.
func (s Signal) Traffic() bool { return s.Valid() && s != Alpha && s != Beta && s != RQ }

// Inverted swaps B and Y, as the selective B-mode does (§ 4.5.2).
func (s Signal) Inverted() Signal { return s ^ (1<<Elements - 1) }

// String returns the signal's letter or short name.
func (s Signal) String() string {
	if letter, ok := s.Letter(); ok {
		return string(letter)
	}
	if name, ok := signalNames[s]; ok {
		return name
	}
	return fmt.Sprintf("%#02x", uint8(s))
}

// Keying returns the elements of the signals in sending order, true for B.
func Keying(signals ...Signal) []bool {
	elements := make([]bool, 0, len(signals)*Elements)
	for _, signal := range signals {
		for i := range Elements {
			elements = append(elements, signal>>i&1 == 1)
		}
	}
	return elements
}
