package mailfile

import (
	"regexp"
	"slices"
	"strings"
)

var (
	word = regexp.MustCompile(`[\pL\pN]+`)
	// standIn is what either form writes for a link, an image or formatting.
	standIn = regexp.MustCompile(`\((?:link to |image|blank|as above|same cell)[^)]*\)|\((?:struck out|in red|highlighted|chosen): |` +
		`<[^<>\s]*>|\[[^\]]*\]|https?://\S+`)
	// figure is a number with its sign and its point, a sign such as ≤, € or °, or a tick or a cross. A © or a smiley changes no meaning.
	figure     = regexp.MustCompile(`(?:[-+]|[<>] ?)?\.?\d+(?:[.,]\d+)*|[^\P{Sm}[:ascii:]]|[^\P{Sc}[:ascii:]]|[°✓-✘☐-☒✅❌❎]`)
	dashes     = strings.NewReplacer("–", "-", "‑", "-", "−", "-")
	quoteMarks = regexp.MustCompile(`(?m)^[> ]+`)
)

func wordsOf(text string) []string {
	return word.FindAllString(strings.ToLower(standIn.ReplaceAllString(text, " ")), -1)
}

func figuresOf(text string) []string {
	text = dashes.Replace(quoteMarks.ReplaceAllString(text, ""))
	return figure.FindAllString(standIn.ReplaceAllString(text, " "), -1)
}

// hasFigures reports whether a text has all the figures of another, in their order. It may give a number a sign that the other lacks.
func hasFigures(text, other string) bool {
	wanted := figuresOf(other)
	for _, found := range figuresOf(text) {
		if len(wanted) > 0 && (found == wanted[0] || strings.TrimLeft(found, "-+<> ") == wanted[0]) {
			wanted = wanted[1:]
		}
	}
	return len(wanted) == 0
}

// ownLines returns the lines of a text that have a word which another text lacks.
func ownLines(text, other string) (own []string) {
	const mostSearches = 100 // each may read all of the other
	otherWords, searches := wordsOf(other), 0
	squeezed := strings.Join(otherWords, "")
	slices.Sort(otherWords)
	lacks := func(word string) bool {
		_, found := slices.BinarySearch(otherWords, word)
		return !found
	}
	for line := range strings.SplitSeq(text, "\n") {
		words := wordsOf(line)
		if !slices.ContainsFunc(words, lacks) {
			continue
		}
		// The two may differ only in where their words break.
		searches++
		if searches > mostSearches || !strings.Contains(squeezed, strings.Join(words, "")) {
			own = append(own, line)
		}
	}
	return own
}

// betterAlternative chooses between two forms of one text, of which the plainer comes first (RFC 2046 § 5.1.4).
// A mail reader shows the richer, so the plainer will do only if it has every word of that, and its meaning.
// Either may be a stub such as "view this as HTML", so no line of the plainer is lost either.
func betterAlternative(plainer, richer content) content {
	better := richer
	mayDo := strings.TrimSpace(plainer.text) != "" && !richer.formatted
	if mayDo && ownLines(richer.text, plainer.text) == nil && hasFigures(plainer.text, richer.text) {
		better = plainer
	} else if own := ownLines(plainer.text, richer.text); own != nil {
		better.text = strings.TrimSuffix(richer.text, "\n") + "\n(Its plain text also has:)\n" + strings.Join(own, "\n")
	}
	better.files = slices.Concat(plainer.files, richer.files)
	return better
}
