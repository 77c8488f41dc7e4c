package shifts

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

// Below these a character is printed as the error character. The first lies above one half,
// which is what two clear but different copies give (§ 4.3). A wrong digit still reads as
// a number, so a digit must be surer.
const (
	DoubtBelow      = 0.55
	digitDoubtBelow = 0.85
)

var shiftSignals = [...]code.Signal{code.Letters: code.LetterShift, code.Figures: code.FigureShift, code.Russian: code.Blank}

// Print gives a choice to a printer, in the choice's own case. An unsure one comes out as mutilated.
func (c Choice) Print(printer *code.Printer) (character rune, prints, mutilated bool) {
	if now := printer.Case(); c.Case != now && c.Case != code.AnyCase && (c.Case != code.Letters || now != code.LowerCase) {
		printer.Print(shiftSignals[c.Case])
	}
	if c.Confidence < DoubtBelow {
		return 0, true, true
	}
	character, prints = printer.Print(c.Signal)
	return character, prints, prints && character >= '0' && character <= '9' && c.Confidence < digitDoubtBelow
}

// stepsInNat is the fineness with which odds are kept.
const stepsInNat = 8

// AppendOdds adds a byte for each signal: how far its odds are below the best.
func AppendOdds(kept []byte, odds *code.Odds) []byte {
	best := slices.Max(odds[:]) + 1e-35
	for _, fit := range odds {
		// A float's own bits are its logarithm, near enough.
		octaves := float32(math.Float32bits(best)-math.Float32bits(min(fit, best))) / (1 << 23)
		kept = append(kept, byte(min(octaves*(math.Ln2*stepsInNat)+0.5, math.MaxUint8)))
	}
	return kept
}

// ReadOdds is the inverse of AppendOdds. Each signal's odds sum to one.
func ReadOdds(kept []byte) []code.Odds {
	all := make([]code.Odds, len(kept)/code.ValidCount)
	for n := range all {
		var sum float32
		for i, steps := range kept[n*code.ValidCount:][:code.ValidCount] {
			all[n][i] = oddsOfSteps[steps]
			sum += all[n][i]
		}
		for i := range all[n] {
			all[n][i] /= sum
		}
	}
	return all
}

var oddsOfSteps = func() (table [256]float32) {
	for steps := range table {
		table[steps] = float32(math.Exp(-float64(steps) / stepsInNat))
	}
	return table
}()
