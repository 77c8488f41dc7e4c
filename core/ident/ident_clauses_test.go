package ident

import (
	"fmt"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestTables3aAnd3b(t *testing.T) { // § 2.4
	for letter, number := range map[ID]int{
		"A": 19, "B": 11, "C": 6, "D": 18, "E": 13, "F": 8, "I": 15, "K": 3, "M": 4, "O": 14,
		"P": 5, "Q": 2, "R": 16, "S": 9, "T": 10, "U": 12, "V": 0, "X": 1, "Y": 7, "Z": 17,
	} {
		// V stands for 0, so the last letter alone gives both the station's number and its third check-sum.
		id := "VVVVVV" + letter
		got, _ := id.Number()
		testkit.Equal(t, got, fmt.Sprintf("%09d", number))
		testkit.Equal(t, fmt.Sprintf("%v", id.Checksums()), "[V V "+string(letter)+"]")
	}
}
