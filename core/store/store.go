// Package store keeps a station's messages and its delivery queue in SQLite.
// Whatever a method has written is on the disk when it returns. Several
// processes may have one store open, and no reader waits for a writer.
package store

import (
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/sitorgate/sitorgate/core/internal/database"
)

// FileName is the store's name in the data folder.
const FileName = "sitorgate.db"

// ErrNotFound means that no record has the ID asked for.
var ErrNotFound = database.ErrNotFound

type dbHandle = database.Handle[database.DB]

// A Store is safe for use by several goroutines.
type Store struct {
	dbHandle
	db     *database.DB
	folder string
	format int
	series atomic.Int64
}

// Open opens the store in a data folder, making both if need be. It brings an older store up to today's format.
func Open(folder string) (*Store, error) { return openStore(folder, true) }

// OpenUnmigrated is Open for a program that works beside a station, which may be of an earlier release: it leaves
// the format as it is. All methods but NextDue, MakeLaneDue, FollowClock and those that prune work on any released format.
func OpenUnmigrated(folder string) (*Store, error) { return openStore(folder, false) }

func openStore(folder string, migrating bool) (*Store, error) {
	if err := makeFolder(folder); err != nil {
		return nil, err
	}
	path := filepath.Join(folder, FileName)
	db, err := database.Open(path)
	if err != nil {
		return nil, err
	}
	s := &Store{dbHandle: database.Hold(db), db: db, folder: folder}
	if err = s.readFormat(); err == nil && (migrating || s.format == 0) {
		err = s.migrate()
	}
	if err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("cannot open the store %s: %w", path, err)
	}
	// A reader with no right to write still gets the rest, and the next station recovers the text.
	_ = s.recoverLinks()
	return s, nil
}

func makeFolder(folder string) error {
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return fmt.Errorf("cannot make the data folder: %w", err)
	}
	return nil
}

// Close closes the store.
func (s *Store) Close() error { return s.db.Close() }

// Fault returns why the last write failed, if it was the disk's doing.
func (s *Store) Fault() error { return s.db.Fault() }
