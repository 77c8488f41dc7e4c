package supply

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"github.com/sitorgate/sitorgate/internal/textfile"
)

const (
	// MaxSourceBytes bounds a script, and each of its modules.
	MaxSourceBytes = 1 << 20
	// mostFiles and mostBytes bound what is kept and watched for one script. As many files again may be watched for.
	mostFiles, mostBytes = 1000, 16 << 20
)

// A Reading is a file's text, or why it has none.
type Reading struct {
	Source  string
	Missing bool
	Fault   string
}

// read reads a file through os.Root, which no path and no link can leave. An empty folder's name stands for none.
func read(folder, path string) Reading {
	source, err := readIn(folder, filepath.FromSlash(path))
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return Reading{Missing: true}
	case err != nil && strings.Contains(err.Error(), "escapes"): // os does not export this error
		return Reading{Fault: path + " is a link out of the script's folder, or one to an absolute path, which the sandbox does not follow: copy the file there"}
	case err != nil:
		return Reading{Fault: fmt.Sprintf("cannot read %s: %v", path, err)}
	}
	return Reading{Source: source}
}

func readIn(folder, path string) (string, error) {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return "", err
	}
	defer root.Close()
	// Opening a pipe would wait for a writer.
	if info, err := root.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", fs.ErrNotExist
	}
	file, err := root.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := textfile.Read(file, MaxSourceBytes, "")
	return text.Content, err
}

// Modules are files by their paths in the script's folder.
type Modules map[string]Reading

// A Version is the modules that one version of a script has asked for. Each is kept as it
// was first read, so that a restart runs the same code even if the files have been spoilt since.
type Version struct {
	id     int
	folder string

	mutex   sync.Mutex
	modules Modules
	size    int
	missing int // of the modules
}

func (v *Version) read(path string) Reading {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if reading, known := v.modules[path]; known {
		return reading
	}
	reading := read(v.folder, path)
	switch {
	case reading.Missing && v.missing == mostFiles:
		return reading // a script may try a caller's every word as a module
	case reading.Missing:
		v.missing++
	case len(v.modules)-v.missing >= mostFiles || v.size >= mostBytes:
		return Reading{Fault: fmt.Sprintf("the script has loaded %d files or %d MiB, which is the limit", mostFiles, mostBytes>>20)}
	}
	v.modules[path] = reading
	v.size += len(reading.Source)
	return reading
}

// Changes reads the modules again, and returns those that differ now.
func (v *Version) Changes() Modules {
	v.mutex.Lock()
	kept := maps.Clone(v.modules)
	v.mutex.Unlock()
	changes := Modules{}
	for path, before := range kept {
		if now := read(v.folder, path); now != before {
			changes[path] = now
		}
	}
	return changes
}
