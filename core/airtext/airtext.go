// Package airtext makes someone else's text fit to send to a teleprinter.
package airtext

import (
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
)

// lineWidth is a teleprinter's line.
const lineWidth = 69

// commands are what stations act on, spelt by the letters of their combinations.
// They are matched in every case, since НННН is NNNN on the air, and a lost shift
// makes it of ",,,," too. CCCCC is the five colons that end a batch.
var commands = []string{"NNNN", "KKKK", "ZCZC", "MMMM", "CCCCC"}

// Prepare folds text, breaks up each command in it with a space, and wraps it.
// Words in a script that cannot be transliterated give way to a note that says so.
func Prepare(alphabet code.Alphabet, text string) string {
	var lines []string
	for line := range strings.SplitSeq(arq.Fold(alphabet, markUnprintable(text)).Text, "\n") {
		lines = append(lines, wrap(defuse(alphabet, line))...)
	}
	return strings.Join(lines, "\n")
}

func defuse(alphabet code.Alphabet, line string) (safe []rune) {
	var spelt []byte
	var previous code.Key
	for _, r := range line {
		key, _ := alphabet.Key(r)
		letter, _ := key.Signal.Letter()
		with := string(append(spelt[max(0, len(spelt)-len("CCCCC")):], letter))
		completes := slices.ContainsFunc(commands, func(command string) bool { return strings.HasSuffix(with, command) })
		if completes || previous == code.KeyPlus && key == code.KeyQuestion || key == code.KeyPlus && strings.HasSuffix(with, "BRKZ") {
			safe, spelt = append(safe, ' '), nil
		}
		safe, spelt, previous = append(safe, r), append(spelt, letter), key
	}
	return safe
}

func wrap(line []rune) (lines []string) {
	for len(line) > lineWidth {
		end, next := lineWidth, lineWidth
		for i := lineWidth; i > 0; i-- {
			if line[i] == ' ' {
				end, next = i, i+1
				break
			}
		}
		lines, line = append(lines, strings.TrimRight(string(line[:end]), " ")), line[next:]
	}
	return append(lines, strings.TrimRight(string(line), " "))
}
