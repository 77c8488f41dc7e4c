package core

import "github.com/sitorgate/sitorgate/core/ident"

// Mode is one of the two methods of M.625.
type Mode string

// The modes.
const (
	ARQ Mode = "arq" // mode A
	FEC Mode = "fec" // mode B
)

// EventKind says what an Event reports.
type EventKind uint8

// A transmission that prints gives Begin, its characters, then End or Lost.
const (
	Begin     EventKind = iota + 1
	Character           // Rune is what to print
	End                 // the sender ended the transmission
	Lost                // the signal went first
	Withheld            // a selective broadcast for another station
	Call                // in mode A, From is calling To
)

// An Event is one step of what a receiver hears.
type Event struct {
	Kind   EventKind
	Mode   Mode
	At     float64 // seconds of audio
	Centre float64 // Hz
	// Frequency is that of the radio channel, in Hz. It is zero if the receiver does not know what it is tuned to.
	Frequency float64
	// Track tells apart the signals that a receiver prints at once.
	Track int

	// For Begin, Withheld and Call.
	From      ident.ID // empty unless a mode A caller has identified itself
	Selective bool
	To        ident.ID // empty if the call signal was missed
	Joined    bool     // the start was not heard
	Reversed  bool     // B is the lower tone

	// For Character.
	Rune       rune
	Mutilated  bool    // Rune is the error character
	Gap        bool    // it is Mutilated, and stands for a break in reception: any amount of text may be missing. On End, the last of the text may be
	Confidence float64 // the probability that the signal was read rightly
	SNR        float64 // dB in 2500 Hz
	// Recognised is set if it was read as MTK-2 because of the text itself, and not because that alphabet was set.
	Recognised bool
	// Ambiguous is set on a figure that would be a Cyrillic letter in MTK-2, where the text has not shown which is meant.
	Ambiguous bool
	// Odds says, in a form private to the receiver, what else this and the unprinted signals before it could have been.
	Odds string
}

// Doubtful reports whether a character, though printed, should be marked as unsure. A wrong
// digit still reads as a number, so digits are held to more.
func (e Event) Doubtful() bool {
	const sureLetter, sureDigit = 0.9, 0.99
	return !e.Mutilated && (e.Confidence < sureLetter || e.Confidence < sureDigit && e.Rune >= '0' && e.Rune <= '9')
}
