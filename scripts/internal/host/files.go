package host

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"syscall"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/internal/durable"
	"github.com/sitorgate/sitorgate/internal/textfile"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

// inFolder runs work in the granted folder. os.Root keeps ".." and links from leaving it.
func (h *host) inFolder(state *lua.LState, work func(*os.Root) error, value func() lua.LValue) int {
	if h.program.Grants.Files == "" {
		state.RaiseError(`the script may not use files: add files = "FOLDER" to its [[script]]`)
	}
	return h.vm.try(state, func(context.Context) error {
		if err := os.MkdirAll(h.program.Grants.Files, 0o750); err != nil {
			return err
		}
		root, err := os.OpenRoot(h.program.Grants.Files)
		if err != nil {
			return err
		}
		defer root.Close()
		return work(root)
	}, value)
}

func (h *host) readFile(state *lua.LState) int {
	name := lua51.CheckText(state, 1)
	var text textfile.Text
	return h.inFolder(state, func(root *os.Root) error {
		file, err := root.Open(name)
		if err != nil {
			return err
		}
		defer file.Close()
		text, err = textfile.Read(file, maxRead, "")
		return err
	}, func() lua.LValue { return lua.LString(text.Content) })
}

func (h *host) writeFile(write func(root *os.Root, name, content string) error) lua.LGFunction {
	return func(state *lua.LState) int {
		name, content := lua51.CheckText(state, 1), lua51.CheckText(state, 2)
		return h.inFolder(state, func(root *os.Root) error {
			_ = root.MkdirAll(path.Dir(name), 0o750) // opening the file says what is wrong
			return write(root, name, content)
		}, yes)
	}
}

func checkSize(name string, size int64) error {
	if size > maxFile {
		return fmt.Errorf("%s would pass the limit of %d MiB", name, maxFile>>20)
	}
	return nil
}

func appendToFile(root *os.Root, name, content string) error {
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o640)
	if err != nil {
		return err
	}
	size, _ := file.Seek(0, io.SeekEnd)
	if err = checkSize(name, size+int64(len(content))); err == nil {
		_, err = file.WriteString(content)
	}
	return errors.Join(err, file.Close())
}

// draftPrefix starts the name of a file that is being written. Only a crash leaves one behind.
const draftPrefix = ".sitorgate-draft-"

// replaceFile leaves either the old content or the new, whenever it is cut short or read.
func replaceFile(root *os.Root, name, content string) error {
	if err := checkSize(name, int64(len(content))); err != nil {
		return err
	}
	old, err := root.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return appendToFile(root, name, content) // a pipe has no content to replace
	default:
		// Renaming would pass by the file's own permissions.
		if err := appendToFile(root, name, ""); errors.Is(err, fs.ErrPermission) {
			return err
		}
	}
	// A link stays, and what it leads to is replaced. Stat has shown that the chain has an end.
	for target, err := root.Readlink(name); err == nil; target, err = root.Readlink(name) {
		name = path.Dir(name) + "/" + target
	}
	folder, _ := path.Split(name)
	err = durable.WriteIn(root, folder+draftPrefix+rand.Text(), name, []byte(content))
	// A file may be writable where it cannot be replaced: in /sys, or mounted by itself in a container.
	if old != nil && (errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EBUSY) || errors.Is(err, syscall.EROFS)) {
		return root.WriteFile(name, []byte(content), old.Mode().Perm())
	}
	return err
}

func (h *host) listFiles(state *lua.LState) int {
	folder := lua51.OptText(state, 1, ".")
	var names []string
	return h.inFolder(state, func(root *os.Root) error {
		entries, err := fs.ReadDir(root.FS(), folder)
		for _, entry := range entries {
			if !strings.HasPrefix(entry.Name(), draftPrefix) {
				names = append(names, entry.Name())
			}
		}
		return err
	}, func() lua.LValue { return list(state, names) })
}
