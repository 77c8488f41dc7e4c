package mailfile

import (
	"bytes"
	"os"
	"path/filepath"

	"github.com/sitorgate/sitorgate/internal/durable"
)

// FileInMaildir makes the folder if need be. A mail of the same name is replaced.
func FileInMaildir(folder, name string, content []byte) error {
	for _, part := range []string{"tmp", "new", "cur"} {
		if err := os.MkdirAll(filepath.Join(folder, part), 0o750); err != nil {
			return err
		}
	}
	return durable.WriteFile(filepath.Join(folder, "tmp", name), filepath.Join(folder, "new", name), bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")))
}
