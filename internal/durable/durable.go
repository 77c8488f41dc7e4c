// Package durable writes files that a power cut leaves whole or absent.
package durable

import (
	"errors"
	"os"
	"path/filepath"
)

// WriteFile writes content under the name draft, and then renames it to path.
func WriteFile(draft, path string, content []byte) error {
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	// The rename is durable only once the folder is. Not every system can sync one.
	if parent, err := os.Open(filepath.Dir(path)); err == nil {
		_ = parent.Sync()
		_ = parent.Close()
	}
	return nil
}
