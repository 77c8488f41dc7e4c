// Package mailerror makes a mail server's complaint fit the air.
package mailerror

import (
	"fmt"
	"regexp"
	"strings"
)

// ToOperator starts advice at the end of a complaint, which is of no use to a ship.
const ToOperator = "; operator: "

var (
	helpLink  = regexp.MustCompile(`(?i)\s*(?:(?:for more information|please|learn more)[^.]*?)?[\[(<]?https?://\S+`)
	relayName = regexp.MustCompile(`^relay \S+: (?:SMTP error )?`)
)

// Shorten returns one line, and says what it has cut.
func Shorten(complaint string) string {
	const longest = 160 // characters, which is under half a minute
	complaint, _, _ = strings.Cut(relayName.ReplaceAllString(complaint, ""), ToOperator)
	oneLine := strings.Join(strings.Fields(complaint), " ")
	text := []rune(strings.TrimSpace(helpLink.ReplaceAllString(oneLine, " (link cut)")))
	if len(text) <= longest {
		return string(text)
	}
	return fmt.Sprintf("%s (%d more characters cut)", string(text[:longest]), len(text)-longest)
}
