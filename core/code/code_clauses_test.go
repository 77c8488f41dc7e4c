package code

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestOnlyFourBAndThreeYAreValid(t *testing.T) { // § 1.1
	traffic := 0
	for s := range Signal(128) {
		if want := strings.Count(spelled(s), "B") == 4 && strings.Count(spelled(s), "Y") == 3; s.Valid() != want {
			t.Errorf("%s: valid is %v", spelled(s), s.Valid())
		}
		if s.Traffic() {
			traffic++
		}
	}
	testkit.Equal(t, traffic, 32)
}

func TestTheLettersAndFiguresOfTable1(t *testing.T) { // § 2.2
	// D is WRU and J is the bell. F, G and H are unassigned.
	const pairs = "A- B? C: E3 I8 K( L) M. N, O9 P0 Q1 R4 S' T5 U7 V= W2 X/ Y6 Z+"
	for pair := range strings.FieldsSeq(pairs) {
		signal := Letter(pair[0])
		testkit.Equal(t, printed(ITA2, LetterShift, signal, FigureShift, signal), pair)
	}
	testkit.Equal(t, printed(ITA2, Letter('D'), Letter('F'), Letter('G'), Letter('H'), Letter('J'), Space), "DFGHJ ")
}

func TestServiceSignalsPrintNothing(t *testing.T) { // § 2.3
	testkit.Equal(t, printed(ITA2, Letter('A'), Alpha, Beta, RQ, Letter('B')), "AB")
}
