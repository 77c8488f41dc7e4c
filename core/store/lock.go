package store

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// ErrInUse is for a data folder that is locked.
var ErrInUse = errors.New("another station is running")

// Lock claims a data folder for one station, until the result is closed or the
// process dies. SQLite's own locking serves, since it works on every system.
func Lock(folder string) (io.Closer, error) {
	if err := makeFolder(folder); err != nil {
		return nil, err
	}
	db, err := openSQLite(filepath.Join(folder, "station.lock"), "_pragma=locking_mode(EXCLUSIVE)&_pragma=journal_mode(OFF)")
	if err != nil {
		return nil, err
	}
	if _, err := db.Exec("BEGIN EXCLUSIVE; COMMIT"); err != nil {
		_ = db.Close()
		if failure, ok := errors.AsType[*sqlite.Error](err); ok && failure.Code()&0xff == sqlite3.SQLITE_BUSY {
			return nil, fmt.Errorf("%w on the data folder %s: stop it, or give this one a folder of its own", ErrInUse, folder)
		}
		return nil, fmt.Errorf("cannot lock the data folder %s: %w", folder, err)
	}
	return db, nil
}
