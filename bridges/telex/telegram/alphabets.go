package telegram

import (
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/spelling"
)

func isLatin(r rune) bool { return r >= 'A' && r <= 'Z' }

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

// asRussian reads a word of capitals as Russian, if its Latin letters all look like Russian ones.
func asRussian(word string) (string, bool) {
	word = spelling.ToRussian(word)
	return word, !strings.ContainsFunc(word, isLatin)
}

func asLatin(word string) (string, bool) {
	word = spelling.ToLatin(word)
	return word, !strings.ContainsFunc(word, spelling.IsCyrillic)
}

// InLatin writes a heading or an address for a machine with no Russian letters, so that Find knows it again.
func InLatin(text string) string { return spelling.InLatin(text) }

// Find returns the one name that a word of capitals stands for: itself, one that looks
// the same in the other alphabet, or one that has the same keys. Two are no answer.
func Find(word string, names []string) (string, bool) {
	if slices.Contains(names, word) {
		return word, true
	}
	wordShape, wordKeys := spelling.Shape(word), InLatin(word)
	found := ""
	for _, name := range names {
		if name == found || spelling.Shape(name) != wordShape && InLatin(name) != wordKeys {
			continue
		}
		if found != "" {
			return "", false
		}
		found = name
	}
	return found, found != ""
}

// Is reports whether a word stands for any of some names.
func Is(word string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		_, same := Find(word, []string{name})
		return same
	})
}

// Split parts an address index into its direction of three letters and the rest (§ 2.5.2).
func Split(index string) (direction, rest string) {
	letters := []rune(index)
	at := min(3, len(letters))
	return string(letters[:at]), string(letters[at:])
}
