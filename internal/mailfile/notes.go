package mailfile

import (
	"cmp"
	"fmt"
	"strings"
)

// NotSentOpening starts the line that names a mail's files.
const NotSentOpening = "(Attachments not sent: "

// NotSent returns a line to put after a text, with its line end before it. It is empty if there are no files.
func NotSent(files []File) string {
	const mostNamed = 10
	if len(files) == 0 {
		return ""
	}
	var entries []string
	for _, file := range files[:min(len(files), mostNamed)] {
		entries = append(entries, fmt.Sprintf("%.80s, %d bytes", cmp.Or(file.Name, file.Type), len(file.Content)))
	}
	if len(files) > mostNamed {
		entries = append(entries, fmt.Sprintf("%d more", len(files)-mostNamed))
	}
	return "\n" + NotSentOpening + strings.Join(entries, "; ") + ")"
}
