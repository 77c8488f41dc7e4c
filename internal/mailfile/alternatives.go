package mailfile

import (
	"regexp"
	"slices"
	"strings"
)

var (
	word = regexp.MustCompile(`[\pL\pN]+`)
	// htmlNote is what readHTML adds to a page's own words.
	htmlNote = regexp.MustCompile(`\((?:link to |image)[^)]*\)`)
)

func wordsOf(text string) map[string]bool {
	words := map[string]bool{}
	for _, each := range word.FindAllString(strings.ToLower(htmlNote.ReplaceAllString(text, " ")), -1) {
		words[each] = true
	}
	return words
}

// betterAlternative chooses between two forms of one text, of which the plainer comes first (RFC 2046 § 5.1.4).
// A mail reader shows the richer, so the plainer will do only if it has every word of that, and its meaning.
// If they have little in common, either may be a stub such as "view this as HTML", and both are kept.
func betterAlternative(plainer, richer content) content {
	plainWords, richWords := wordsOf(plainer.text), wordsOf(richer.text)
	shared := 0
	for each := range richWords {
		if plainWords[each] {
			shared++
		}
	}
	better := richer
	switch {
	case len(plainWords) == 0 && richer.text != "":
	case 2*shared < min(len(plainWords), len(richWords)):
		better = plainer
		better.add(content{text: "\n" + richer.text, formatted: richer.formatted})
	case shared == len(richWords) && !richer.formatted:
		better = plainer
	}
	better.files = slices.Concat(plainer.files, richer.files)
	return better
}
