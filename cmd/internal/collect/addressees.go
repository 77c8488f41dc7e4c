package collect

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

var (
	typedAt = regexp.MustCompile(`(?i)\s*(\(at?\))\s*`)
	// aside is a comment, or the name of a group. A bracket with one letter is a typed sign, as in (U).
	aside     = regexp.MustCompile(`\s\([^()]{2,}\)|^[^<@:]*:(?:\s|$)`)
	bracketed = regexp.MustCompile(`<(?:mailto:)?([^<>]*)>`)
	// properName may be a person's as well as a short name.
	properName = regexp.MustCompile(`^\p{Lu}\p{Ll}+$`)
)

// splitAddressees returns the addresses and short names of a list. It refuses a word that may be a name's first part.
func splitAddressees(list string) (names []string, _ error) {
	for _, entry := range mailfile.Entries(typedAt.ReplaceAllString(list, "$1")) {
		entry = aside.ReplaceAllString(entry, " ")
		words := strings.Fields(bracketed.ReplaceAllString(entry, " "))
		inBrackets := bracketed.FindAllStringSubmatch(entry, -1)
		if inBrackets == nil {
			for i := 1; i < len(words); i++ {
				if properName.MatchString(words[i-1]) && strings.Contains(words[i], "@") {
					return nil, fmt.Errorf("%q may be a name or an addressee: write %s <%s>, or put a comma between them", words[i-1], words[i-1], words[i])
				}
			}
			names = append(names, words...)
			continue
		}
		if last := len(names) - 1; last >= 0 && len(words) > 0 && properName.MatchString(names[last]) {
			return nil, fmt.Errorf("%q may be part of the next name: put that whole name in quotes, or a short name in small letters", names[last])
		}
		for _, word := range words {
			if strings.Contains(word, "@") && !strings.Contains(entry, "<"+word+">") {
				names = append(names, word)
			}
		}
		for _, address := range inBrackets {
			names = append(names, strings.Fields(address[1])...)
		}
	}
	return names, nil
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
