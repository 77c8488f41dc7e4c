package database

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/sitorgate/sitorgate/internal/pause"
)

// resultCode returns SQLite's primary result code, which is the low byte of its extended one; or 0.
func resultCode(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code() & 0xff
	}
	return 0
}

// IsBusy reports whether another connection holds the lock that was wanted.
func IsBusy(err error) bool {
	return resultCode(err) == sqlite3.SQLITE_BUSY || resultCode(err) == sqlite3.SQLITE_LOCKED
}

func isOfDisk(err error) bool {
	switch resultCode(err) {
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_NOMEM, sqlite3.SQLITE_PROTOCOL:
		return true
	}
	return false
}

func isDamage(err error) bool {
	return resultCode(err) == sqlite3.SQLITE_CORRUPT || resultCode(err) == sqlite3.SQLITE_NOTADB
}

// isOfFile tells a fault that any write would meet from one that lies in what was written.
func isOfFile(err error) bool { return MayPass(err) || isDamage(err) }

// MayPass reports whether the same query could work later, as it can once a full disk has room.
func MayPass(err error) bool { return IsBusy(err) || isOfDisk(err) }

// Persist repeats a write for as long as its error may pass, or until ctx ends.
func Persist(ctx context.Context, log *slog.Logger, write func() error) error {
	backoff := pause.Backoff{First: time.Second, Longest: 30 * time.Second}
	for failures := 1; ; failures++ {
		err := write()
		if isDamage(err) {
			log.Error("the store is damaged: stop the station, and restore a backup", "error", err)
		}
		if !MayPass(err) || ctx.Err() != nil {
			return err
		}
		advice := "check the disk for free space and for faults"
		if IsBusy(err) {
			advice = "another program has it locked"
		}
		wait := backoff.After(failures)
		log.Error("cannot write to the store; "+advice, "error", err, "retry_in", wait)
		pause.For(ctx, wait)
	}
}
