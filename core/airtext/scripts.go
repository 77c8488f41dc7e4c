package airtext

import (
	"fmt"
	"regexp"
	"unicode"
)

// unprintable matches a stretch of letters of any script that folding does not transliterate.
var unprintable = regexp.MustCompile(`[^\PL\p{Latin}\p{Cyrillic}\p{Greek}\p{Common}](?:[\pM\pP\p{Lm} ]*[^\PL\p{Latin}\p{Cyrillic}\p{Greek}\p{Common}])*`)

// markUnprintable says what is missing, where a row of (?) would say only that something is.
func markUnprintable(text string) string {
	return unprintable.ReplaceAllStringFunc(text, func(stretch string) string {
		letters := []rune(stretch)
		return fmt.Sprintf("(%d characters in %s script not sent)", len(letters), scriptOf(letters[0]))
	})
}

func scriptOf(letter rune) string {
	for name, letters := range unicode.Scripts {
		if unicode.Is(letters, letter) {
			return name
		}
	}
	return "another"
}
