package config

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

//go:embed station.toml
var template []byte

// WriteTemplate writes a commented config, but never over another file.
func WriteTemplate(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists: name another file with -c", path)
	} else if err != nil {
		return err
	}
	_, err = file.Write(template)
	return errors.Join(err, file.Close())
}
