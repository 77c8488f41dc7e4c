// Package wildcard matches text against a pattern in which * stands for any text.
package wildcard

import "strings"

// Match reports whether all of text fits the pattern, whatever its letter case.
func Match(pattern, text string) bool {
	parts := strings.Split(strings.ToUpper(pattern), "*")
	rest, ok := strings.CutPrefix(strings.ToUpper(text), parts[0])
	if len(parts) == 1 {
		return ok && rest == ""
	}
	for i := 1; ok && i < len(parts)-1; i++ {
		_, rest, ok = strings.Cut(rest, parts[i])
	}
	return ok && strings.HasSuffix(rest, parts[len(parts)-1])
}
