package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Verify reads the whole store, and reports any damage.
func (s *Store) Verify() error {
	var verdict string
	err := s.db.Readers.QueryRow("PRAGMA quick_check(1)").Scan(&verdict)
	if err == nil && verdict != "ok" {
		err = errors.New(strings.Join(strings.Fields(verdict), " "))
	}
	if err != nil {
		return fmt.Errorf("the store %s is damaged (%w): restore a backup, or move it aside to start afresh", filepath.Join(s.folder, FileName), err)
	}
	return nil
}

// Backup copies the store as it is at one moment to a new file, which is whole or absent. Others may write meanwhile.
func (s *Store) Backup(path string) error {
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return errors.Join(fmt.Errorf("%s already exists: name a new file", path), err)
	}
	partial, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial")
	if err != nil {
		return fmt.Errorf("cannot write in the folder %s: %w", filepath.Dir(path), errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(partial.Name()) }()
	if _, err = s.db.Readers.Exec("VACUUM INTO ?", partial.Name()); err != nil {
		err = fmt.Errorf("cannot write %s: %w", path, err)
	}
	if err = errors.Join(err, partial.Sync(), partial.Close()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), path)
}
