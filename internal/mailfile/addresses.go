package mailfile

import (
	"regexp"
	"strings"
)

var (
	quotedOrComment = regexp.MustCompile(`"(?:[^"\\]|\\.)*"(@)?|\([^()]*\)|` + encodedWordForm)
	bracketed       = regexp.MustCompile(`<\s*(?:mailto:)?([^<>\s]+@[^<>\s]+)\s*>`)
	bare            = regexp.MustCompile(`[^\s<>:@"]+@[^\s<>:@"]+`)
)

// Addresses returns those of every field of a name.
func (h Header) Addresses(name string) []string {
	return Addresses(decodeText([]byte(strings.Join(h.All(name), ",")), ""))
}

// Addresses finds those of a list, whatever the names beside them hold. One inside a name or a comment is not taken.
func Addresses(list string) (addresses []string) {
	for _, entry := range strings.FieldsFunc(quotedOrComment.ReplaceAllString(list, " "), func(r rune) bool { return r == ',' || r == ';' }) {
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
