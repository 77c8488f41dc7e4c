package store

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/sitorgate/sitorgate/core/internal/database"
)

// ErrInUse is for a data folder that is locked.
var ErrInUse = errors.New("another station is running")

// Lock claims a data folder for one station, until the result is closed or the
// process dies. SQLite's own locking serves, since it works on every system.
func Lock(folder string) (io.Closer, error) {
	// A command that is recovering the text of a link holds the lock for one write.
	const patience = 500 * time.Millisecond
	return lock(folder, patience)
}

func lock(folder string, patience time.Duration) (io.Closer, error) {
	if err := makeFolder(folder); err != nil {
		return nil, err
	}
	options := fmt.Sprintf("_pragma=busy_timeout(%d)&_pragma=locking_mode(EXCLUSIVE)&_pragma=journal_mode(OFF)", patience.Milliseconds())
	db, err := database.Connect(filepath.Join(folder, "station.lock"), options, 1)
	if err != nil {
		return nil, err
	}
	if _, err := db.Exec("BEGIN EXCLUSIVE; COMMIT"); err != nil {
		_ = db.Close()
		if database.IsBusy(err) {
			return nil, fmt.Errorf("%w on the data folder %s: stop that station, or give this station a data folder of its own", ErrInUse, folder)
		}
		return nil, fmt.Errorf("cannot lock the data folder %s: %w", folder, err)
	}
	return db, nil
}
