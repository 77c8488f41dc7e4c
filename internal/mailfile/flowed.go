package mailfile

import "strings"

// unflow joins the lines that a mailer has wrapped (RFC 3676 § 4).
func unflow(text string, deleteSpace bool) string {
	var lines []string
	open, openDepth := false, 0
	var paragraph strings.Builder
	end := func() {
		if open {
			lines = append(lines, paragraph.String())
		}
		paragraph.Reset()
		open = false
	}
	for line := range strings.SplitSeq(text, "\n") {
		words := strings.TrimLeft(line, ">")
		depth := len(line) - len(words)
		words = strings.TrimPrefix(words, " ")
		isSignature := words == "-- "
		if depth != openDepth || isSignature {
			end()
		}
		if !open && depth > 0 {
			paragraph.WriteString(line[:len(line)-len(words)])
		}
		flows := strings.HasSuffix(words, " ") && !isSignature
		if flows && deleteSpace {
			words = words[:len(words)-1]
		}
		paragraph.WriteString(words)
		open, openDepth = true, depth
		if !flows {
			end()
		}
	}
	end()
	return strings.Join(lines, "\n")
}
