package baudot

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
)

func TestTheFiveUnitCodeOfTable1(t *testing.T) { // M.625 § 1.5, § 2.2
	// A is start polarity and Z is stop polarity. Unit 1 comes first.
	table := strings.Fields(`ZZAAA ZAAZZ AZZZA ZAAZA ZAAAA ZAZZA AZAZZ AAZAZ AZZAA ZZAZA ZZZZA AZAAZ AAZZZ
		AAZZA AAAZZ AZZAZ ZZZAZ AZAZA ZAZAA AAAAZ ZZZAA AZZZZ ZZAAZ ZAZZZ ZAZAZ ZAAAZ
		AAAZA AZAAA ZZZZZ ZZAZZ AAZAA AAAAA`)
	var combinations []code.Signal
	for letter := byte('A'); letter <= 'Z'; letter++ {
		combinations = append(combinations, code.Letter(letter))
	}
	combinations = append(combinations, code.CarriageReturn, code.LineFeed, code.LetterShift, code.FigureShift, code.Space, code.Blank)
	for i, signal := range combinations {
		var got []byte
		for unit := range 5 {
			got = append(got, "AZ"[unitsOf(signal)>>unit&1])
		}
		if string(got) != table[i] {
			t.Errorf("combination %d is %s, want %s", i+1, got, table[i])
		}
	}
}
