package host

import (
	"fmt"
	"io"
	"time"
)

// Grants are all that a script may reach outside the station.
type Grants struct {
	Files    string   // a folder
	HTTP     []string // the starts of URLs
	Commands []string // programs
}

const (
	// maxRead bounds a file, a response and a command's output.
	maxRead = 1 << 20
	// maxFile keeps a script that appends for ever from filling the disk.
	maxFile = 256 << 20
	// outsideTimeout is for a link hook, which has no deadline of its own.
	outsideTimeout = 20 * time.Second
)

func readLimited(source io.Reader) (string, error) {
	content, err := io.ReadAll(io.LimitReader(source, maxRead+1))
	if len(content) > maxRead {
		return "", fmt.Errorf("it is larger than the limit of %d MiB", maxRead>>20)
	}
	return string(content), err
}
