// Package durable writes files that a power cut leaves whole or absent.
package durable

import (
	"errors"
	"os"
	"path/filepath"
)

// WriteFile writes content under the name draft, and then renames it to path.
func WriteFile(draft, path string, content []byte) error {
	return write(anywhere{}, draft, path, content, nil)
}

// WriteIn is WriteFile within a folder. A file that it replaces keeps its permissions, and its owner if that is allowed.
func WriteIn(root *os.Root, draft, path string, content []byte) error {
	old, _ := root.Stat(path)
	return write(root, draft, path, content, old)
}

// files are the methods of os.Root that a write needs.
type files interface {
	OpenFile(name string, flag int, mode os.FileMode) (*os.File, error)
	Rename(from, to string) error
	Remove(name string) error
}

type anywhere struct{}

func (anywhere) OpenFile(name string, flag int, mode os.FileMode) (*os.File, error) {
	return os.OpenFile(name, flag, mode)
}
func (anywhere) Rename(from, to string) error { return os.Rename(from, to) }
func (anywhere) Remove(name string) error     { return os.Remove(name) }

func write(in files, draft, path string, content []byte, like os.FileInfo) error {
	file, err := in.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	if like != nil {
		copyOwner(file, like)
		_ = file.Chmod(like.Mode().Perm()) // not every file system has permissions
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = in.Rename(draft, path)
	}
	if err != nil {
		return errors.Join(err, in.Remove(draft))
	}
	// The rename is durable only once the folder is. Not every system can sync one.
	if parent, err := in.OpenFile(filepath.Dir(path), os.O_RDONLY, 0); err == nil {
		_ = parent.Sync()
		_ = parent.Close()
	}
	return nil
}
