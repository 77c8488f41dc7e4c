package telegram

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/sitorgate/sitorgate/core/code"
)

// Each pair looks alike in print.
var (
	russianShapes = []rune("АВЕКМНОРСТУХ")
	latinShapes   = []rune("ABEKMHOPCTYX")
)

func isCyrillic(r rune) bool { return r > unicode.MaxASCII && unicode.Is(unicode.Cyrillic, r) }

func isLatin(r rune) bool { return r >= 'A' && r <= 'Z' }

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func swapShapes(word string, from, to []rune) string {
	return strings.Map(func(r rune) rune {
		if i := slices.Index(from, r); i >= 0 {
			return to[i]
		}
		return r
	}, word)
}

// asRussian reads a word of capitals as Russian, if its Latin letters all look like Russian ones.
func asRussian(word string) (string, bool) {
	word = swapShapes(word, latinShapes, russianShapes)
	return word, !strings.ContainsFunc(word, isLatin)
}

func asLatin(word string) (string, bool) {
	word = swapShapes(word, russianShapes, latinShapes)
	return word, !strings.ContainsFunc(word, isCyrillic)
}

// unkeyed are the letters for which MTK-2 sends another character.
var unkeyed = map[rune]rune{'Ч': '4', 'Ё': 'Е', 'Ъ': 'Ь'}

// latinKeys is what a Latin teleprinter prints for the key of each Russian letter. Those
// of the figure case have no Latin key, and are spelt out.
var latinKeys = func() map[rune]string {
	keys := map[rune]string{}
	for _, r := range "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ" {
		sent := cmp.Or(unkeyed[r], r)
		key, _ := code.MTK2.Key(sent)
		if letter, _ := key.Signal.Letter(); key.Case == code.Russian {
			sent = rune(letter)
		}
		keys[r] = code.ITA2.Fold(string(sent)).Text
	}
	return keys
}()

// InLatin writes a heading or an address for a machine with no Russian letters, so that Find knows it again.
func InLatin(text string) string {
	if !strings.ContainsFunc(text, isCyrillic) {
		return text
	}
	var latin strings.Builder
	for _, r := range text {
		latin.WriteString(cmp.Or(latinKeys[r], string(r)))
	}
	return latin.String()
}

// shapeOf is the same for words that look the same.
func shapeOf(word string) string {
	if !strings.ContainsFunc(word, isCyrillic) {
		return word
	}
	return swapShapes(swapShapes(word, []rune("ЗЧ"), []rune("34")), russianShapes, latinShapes)
}

// Find returns the one name that a word of capitals stands for: itself, one that looks
// the same in the other alphabet, or one that has the same keys. Two are no answer.
func Find(word string, names []string) (string, bool) {
	if slices.Contains(names, word) {
		return word, true
	}
	wordShape, wordKeys := shapeOf(word), InLatin(word)
	found := ""
	for _, name := range names {
		if name == found || shapeOf(name) != wordShape && InLatin(name) != wordKeys {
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
