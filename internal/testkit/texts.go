package testkit

import (
	"math/rand/v2"
	"strings"

	"github.com/sitorgate/sitorgate/internal/editdistance"
)

// ErrorRate is the edit distance over the length of want, with each run of white space as one space.
func ErrorRate(want, got string) float64 {
	want, got = strings.Join(strings.Fields(want), " "), strings.Join(strings.Fields(got), " ")
	return float64(editdistance.Between(want, got)) / float64(len([]rune(want)))
}

// Traffic returns about length characters like those of a navigational warning.
func Traffic(seed uint64, length int) string {
	words := strings.Fields(`BUOY UNLIT WRECK GALE NORTHWEST VEERING CABLE OPERATIONS WIDE BERTH REQUESTED
		IN OF AT UNTIL FURTHER NOTICE CANCEL THIS MSG. AREA: VHF EXERCISES QUAY JETTY ZONE ICE 54-44.2N
		014-02.9E 051100 UTC 148/23 (7) 25 KT,`)
	random := rand.New(rand.NewPCG(seed, 0))
	var text strings.Builder
	for text.Len() < length {
		for i := range 9 {
			text.WriteString(words[random.IntN(len(words))] + map[bool]string{false: " ", true: "\n"}[i == 8])
		}
	}
	return text.String()
}

// The characters of ITA2, and those that MTK-2 adds.
const (
	Latin    = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-?:().,'=/+"
	Cyrillic = "АБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬЫЗЭШЩЮ"
)

// Unlikely returns at least length characters that no model of a language expects: long runs
// of one, short patterns that repeat, and jumbles.
func Unlikely(seed uint64, length int, characters string) string {
	random, choices := rand.New(rand.NewPCG(seed, 5)), []rune(characters)
	jumble := func(count int) (word []rune) {
		for range count {
			word = append(word, choices[random.IntN(len(choices))])
		}
		return word
	}
	var text []rune
	for len(text) < length {
		unit, size := 1+random.IntN(5), 3+random.IntN(60)
		if random.IntN(2) == 0 {
			unit = size
		}
		text = append(text, []rune(strings.Repeat(string(jumble(unit)), max(size/unit, 1)))...)
		text = append(text, rune(" \n"[random.IntN(2)]))
	}
	return string(text)
}
