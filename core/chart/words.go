package chart

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/sitorgate/sitorgate/core"
)

// Title names a message that has a Warning, as in "JA22 GERMAN NAV WARN 148/23".
func Title(m core.Message) string {
	var words []string
	if m.Navtex != nil {
		words = append(words, m.Navtex.ID)
	}
	if w := m.Warning; w.Number != 0 {
		number := fmt.Sprint(w.Number)
		if w.Year != 0 {
			number += fmt.Sprintf("/%02d", w.Year%100)
		}
		words = append(words, w.Series, number)
	} else if m.Navtex != nil {
		words = append(words, m.Navtex.SubjectName)
	}
	return cmp.Or(strings.Join(words, " "), "Warning")
}

var doubtWords = map[core.Doubt]string{
	core.UnreadablePosition:   "A position cannot be read, and is not drawn.",
	core.DoubtfulPosition:     "What is drawn may be wrong.",
	core.DoubtfulExpiry:       "Its time of expiry is in doubt, so it is kept.",
	core.DoubtfulCancellation: "A cancellation in it is in doubt, and is not acted on.",
	core.TextMissing:          "A part of it was not received.",
}

// Cautions puts a warning's doubts into sentences.
func Cautions(w *core.Warning) (sentences []string) {
	for _, doubt := range w.Doubts {
		sentences = append(sentences, doubtWords[doubt])
	}
	return sentences
}

// notice goes into every file.
const notice = "Read by machine from radio texts. Not for navigation: read each text."
