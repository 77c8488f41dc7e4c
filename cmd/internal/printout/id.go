package printout

import (
	"strings"

	"github.com/sitorgate/sitorgate/core/ident"
)

// TypedIDs shows IDs as the user gave them. Where the rest of the output will name one otherwise,
// as NALL stands for N0CALL, it adds that name.
func TypedIDs(typed ...string) string {
	var shown []string
	for _, text := range typed {
		shown = append(shown, typedID(text))
	}
	return strings.Join(shown, " or ")
}

func typedID(typed string) string {
	typed = strings.ToUpper(strings.TrimSpace(typed))
	if id, err := ident.Parse(typed); err == nil && id.String() != typed {
		if id.Long() {
			return typed + " (whose MMSI is " + id.String() + ")"
		}
		return typed + " (whose selcall is sent as " + id.String() + ")"
	}
	return typed
}
