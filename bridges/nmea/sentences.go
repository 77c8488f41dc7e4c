package nmea

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
)

const (
	maxSentence  = 82 // with its CR LF
	maxSentences = 999
)

var (
	opening = regexp.MustCompile(`^\S{3,4}[ *]*\S{0,4}[ *]*(\n|$)`)
	closing = regexp.MustCompile(`(^|\n)[ *]*(NNNN|,,,,|N\*NN|NN\*N|\*NNN|NNN\*)$|NNNN$`)
)

// body returns a message's characters without ZCZC and NNNN, in ASCII and with CR LF.
func body(message core.Message) string {
	text := closing.ReplaceAllString(message.Text, "")
	if message.Navtex.ID != "****" {
		text = opening.ReplaceAllString(text, "")
	}
	var ascii strings.Builder
	for _, r := range text {
		switch {
		case r == '\n':
			ascii.WriteString("\r\n")
		case r >= ' ' && r <= '~':
			ascii.WriteRune(r)
		default:
			ascii.WriteString(code.ITA2.Fold(string(r)).Text)
		}
	}
	return ascii.String()
}

func escaped(character byte) string {
	if strings.IndexByte("\r\n!$*,\\^~", character) >= 0 {
		return fmt.Sprintf("^%02X", character)
	}
	return string(rune(character))
}

// sentences writes a NAVTEX message as one group of NRX sentences.
func sentences(message core.Message, group int, channel Channel) (all []string) {
	const frame = len("$CRNRX,001,001,00,*00\r\n")
	text, id, status := body(message), message.Navtex.ID, "A"
	if !message.Whole() {
		status = "V"
	}
	if strings.Contains(id, "*") {
		id = "" // a plotter could take an escape there for letters
	}
	fields := []string{fmt.Sprintf("%s,%d,%s,%d,%d,%s,", id, channel, message.Received.UTC().Format("150405,02,01,2006"), len(text), message.Errors, status)}
	for i := 0; i < len(text) && len(fields) <= maxSentences; i++ {
		piece := escaped(text[i])
		if frame+len(fields[len(fields)-1])+len(piece) > maxSentence {
			fields = append(fields, ",,,,,,,,,")
		}
		fields[len(fields)-1] += piece
	}
	fields = fields[:min(len(fields), maxSentences)]
	for i, rest := range fields {
		content := fmt.Sprintf("CRNRX,%03d,%03d,%02d,%s", len(fields), i+1, group%100, rest)
		var checksum byte
		for _, b := range []byte(content) {
			checksum ^= b
		}
		all = append(all, fmt.Sprintf("$%s*%02X\r\n", content, checksum))
	}
	return all
}
