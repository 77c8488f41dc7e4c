// Package spelling knows the ways in which one word can be written in Russian and in Latin letters.
package spelling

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

// IsCyrillic reports a Russian letter, among others.
func IsCyrillic(r rune) bool { return r > unicode.MaxASCII && unicode.Is(unicode.Cyrillic, r) }

func swapShapes(word string, from, to []rune) string {
	return strings.Map(func(r rune) rune {
		if i := slices.Index(from, r); i >= 0 {
			return to[i]
		}
		return r
	}, word)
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

// InLatin writes a heading or an address for a machine with no Russian letters.
func InLatin(text string) string {
	if !strings.ContainsFunc(text, IsCyrillic) {
		return text
	}
	var latin strings.Builder
	for _, r := range text {
		latin.WriteString(cmp.Or(latinKeys[r], string(r)))
	}
	return latin.String()
}

// Shape is the same for words that look the same.
func Shape(word string) string {
	if !strings.ContainsFunc(word, IsCyrillic) {
		return word
	}
	return swapShapes(swapShapes(word, []rune("ЗЧ"), []rune("34")), russianShapes, latinShapes)
}

// ToRussian replaces each Latin letter that looks like a Russian one.
func ToRussian(word string) string { return swapShapes(word, latinShapes, russianShapes) }

// ToLatin does the reverse.
func ToLatin(word string) string { return swapShapes(word, russianShapes, latinShapes) }
