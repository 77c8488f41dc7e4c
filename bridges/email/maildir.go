package email

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/durable"
)

// fileInMaildir names the file after the delivery, so a repeat replaces it.
func fileInMaildir(folder string, delivery core.Delivery, content []byte) error {
	for _, part := range []string{"tmp", "new", "cur"} {
		if err := os.MkdirAll(filepath.Join(folder, part), 0o750); err != nil {
			return err
		}
	}
	name := fmt.Sprintf("%d.%s.sitorgate", delivery.Created.Unix(), delivery.Key)
	return durable.WriteFile(filepath.Join(folder, "tmp", name), filepath.Join(folder, "new", name), bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")))
}
