package email

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/sitorgate/sitorgate/core"
)

// fileInMaildir names the file after the delivery, so a repeat replaces it.
func fileInMaildir(folder string, delivery core.Delivery, content []byte) error {
	for _, part := range []string{"tmp", "new", "cur"} {
		if err := os.MkdirAll(filepath.Join(folder, part), 0o750); err != nil {
			return err
		}
	}
	name := fmt.Sprintf("%d.%s.sitorgate", delivery.Created.Unix(), delivery.Key)
	draft := filepath.Join(folder, "tmp", name)
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	_, err = file.Write(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")))
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	if err := os.Rename(draft, filepath.Join(folder, "new", name)); err != nil {
		return err
	}
	// The rename is durable only once the folder is. Not every system can sync one.
	if parent, err := os.Open(filepath.Join(folder, "new")); err == nil {
		_ = parent.Sync()
		_ = parent.Close()
	}
	return nil
}
