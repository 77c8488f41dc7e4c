package collect

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
)

const quotedName = `"(?:[^"\\]|\\.)*"`

var (
	typedAt = regexp.MustCompile(`(?i)\s*(\(at?\))\s*`)
	// listEntry runs to a comma that is outside quotes, comments, brackets and encoded words.
	listEntry = regexp.MustCompile(`(?:` + quotedName + `|\([^()]*\)|<[^<>]*>|=\?\S*?\?=|[^,;])+`)
	// aside is a quoted name before its address, a comment, or the name of a group.
	// One letter in brackets is a typed sign, as in (U).
	aside     = regexp.MustCompile(quotedName + `\s*(<)|(?:^|\s)\([^()]{2,}\)|^[^<@:"]*:`)
	bracketed = regexp.MustCompile(`<(?:mailto:)?([^<>]*)>`)
	// properName may be a person's as well as a short name.
	properName = regexp.MustCompile(`^\p{Lu}.*\p{Ll}[^@]*$`)
)

// splitAddressees returns the addresses and short names of a list. It refuses a word that may be a name's first part.
func splitAddressees(list string) (names []string, _ error) {
	isProperName := func(word string) bool { return properName.MatchString(word) && !strings.Contains(word, "@") }
	for _, entry := range listEntry.FindAllString(typedAt.ReplaceAllString(list, "$1"), -1) {
		entry = aside.ReplaceAllString(entry, " $1")
		words := strings.Fields(bracketed.ReplaceAllString(entry, " "))
		inBrackets := bracketed.FindAllStringSubmatch(entry, -1)
		if last := len(names) - 1; inBrackets != nil && len(words) > 0 && last >= 0 && isProperName(names[last]) {
			const advice = "if it is, put that whole name in quotes; if it is one of the station's short names, write it in small letters"
			return nil, fmt.Errorf("%q may be part of the next name: %s", names[last], advice)
		}
		for _, address := range inBrackets {
			names = append(names, strings.Fields(address[1])...)
		}
		if inBrackets != nil {
			continue // the words are its name, even if they have an @
		}
		for i, word := range words {
			if i > 0 && isProperName(words[i-1]) && strings.Contains(word, "@") {
				return nil, fmt.Errorf("%q may be a name or an addressee: write %[1]s <%s>, or put a comma between them", words[i-1], word)
			}
			names = append(names, strings.Trim(word, `"'`))
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" }), nil
}

// address adds the addressees of a To, Cc or Bcc field, each once.
func (l *Letter) address(field, value string) error {
	list := &l.To
	switch field {
	case "cc":
		list = &l.Cc
	case "bcc":
		list = &l.Bcc
	}
	names, err := splitAddressees(value)
	for _, name := range names {
		if strings.Contains(name, "@") {
			address, err := email.ParseAddress(name)
			if err != nil {
				return err
			}
			name = address.Address
		}
		if !slices.ContainsFunc(slices.Concat(l.To, l.Cc, l.Bcc), func(other string) bool { return strings.EqualFold(other, name) }) {
			*list = append(*list, name)
		}
	}
	return err
}
