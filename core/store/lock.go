package store

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Lock claims a data folder for one station, until the result is closed or the
// process dies. SQLite's own locking serves, since it works on every system.
func Lock(folder string) (io.Closer, error) {
	db, err := openSQLite(filepath.Join(folder, "station.lock"), "_pragma=locking_mode(EXCLUSIVE)&_pragma=journal_mode(OFF)")
	if err != nil {
		return nil, err
	}
	if _, err := db.Exec("BEGIN EXCLUSIVE; COMMIT"); err != nil {
		_ = db.Close()
		if failure, ok := errors.AsType[*sqlite.Error](err); ok && failure.Code()&0xff == sqlite3.SQLITE_BUSY {
			return nil, fmt.Errorf("another station is running on the data folder %s: stop it, or give this one a folder of its own", folder)
		}
		return nil, fmt.Errorf("cannot lock the data folder %s: %w", folder, err)
	}
	return db, nil
}
