package mailfile

import (
	"regexp"
	"strings"
)

var (
	bracketed = regexp.MustCompile(`<\s*(?:mailto:)?([^<>\s]+@[^<>\s]+)\s*>`)
	bare      = regexp.MustCompile(`[^\s<>:@"]+@[^\s<>:@"]+`)
	comment   = regexp.MustCompile(`\([^()]*\)`)
)

// Addresses returns those of every field of a name.
func (h Header) Addresses(name string) []string {
	return Addresses(decodeText([]byte(strings.Join(h.All(name), ",")), ""))
}

// Addresses finds those of a list, whatever the names beside them hold. One inside a name or a comment is not taken.
func Addresses(list string) (addresses []string) {
	list = comment.ReplaceAllString(encodedWord.ReplaceAllString(withoutQuoted(list), " "), " ")
	for _, entry := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ';' }) {
		inBrackets := bracketed.FindAllStringSubmatch(entry, -1)
		for _, address := range inBrackets {
			addresses = append(addresses, address[1])
		}
		if inBrackets == nil {
			addresses = append(addresses, bare.FindAllString(entry, -1)...)
		}
	}
	return addresses
}

// withoutQuoted leaves a quote that is never closed.
func withoutQuoted(list string) string {
	var kept strings.Builder
	for {
		before, rest, opens := strings.Cut(list, `"`)
		end := 0
		for end < len(rest) && rest[end] != '"' {
			if rest[end] == '\\' {
				end++
			}
			end++
		}
		if !opens || end >= len(rest) {
			return kept.String() + list
		}
		kept.WriteString(before + " ")
		list = strings.TrimPrefix(rest[end+1:], "@")
	}
}
