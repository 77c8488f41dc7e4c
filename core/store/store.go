// Package store keeps a station's messages and its delivery queue in SQLite.
// Whatever a method has written is on the disk when it returns. Several
// processes may have one store open.
package store

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"modernc.org/sqlite"
)

// FileName is the store's name in the data folder.
const FileName = "sitorgate.db"

// ErrNotFound means that no record has the ID asked for.
var ErrNotFound = errors.New("not found")

// A Store is safe for use by several goroutines.
type Store struct {
	db     *sql.DB
	folder string

	fault atomic.Pointer[error]

	mutex      sync.Mutex
	statements map[string]*sql.Stmt // by their text
}

// Open opens the store in a data folder, making both if need be.
func Open(folder string) (*Store, error) {
	if err := makeFolder(folder); err != nil {
		return nil, err
	}
	path := filepath.Join(folder, FileName)
	db, err := openSQLite(path, "_txlock=immediate&_pragma=busy_timeout(10000)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)&_pragma=temp_store(MEMORY)")
	if err != nil {
		return nil, err
	}
	s := &Store{db: db, folder: folder, statements: map[string]*sql.Stmt{}}
	if err := s.migrate(); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("cannot open the store %s: %w", path, err)
	}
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

func openSQLite(path, options string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options}
	db, err := sql.Open("sqlite", address.String())
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

// Fault returns why the last write failed, if it was the disk's doing.
func (s *Store) Fault() error {
	if fault := s.fault.Load(); fault != nil {
		return *fault
	}
	return nil
}

func (s *Store) transact(work func(*sql.Tx) error) (err error) {
	defer func() {
		if err == nil {
			s.fault.Store(nil)
		} else if errors.As(err, new(*sqlite.Error)) {
			s.fault.Store(new(err))
		}
	}()
	tx, err := s.db.Begin()
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback()
		return err
	}
	return tx.Commit()
}

// collect reads every row of a query.
func collect[T any](rows *sql.Rows, err error, scan func(*sql.Rows) (T, error)) ([]T, error) {
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}

func only[T any](items []T, err error) (item T, _ error) {
	if err != nil {
		return item, err
	}
	if len(items) == 0 {
		return item, ErrNotFound
	}
	return items[0], nil
}

// Times are stored as Unix milliseconds, and the zero time as 0.
func toMillis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

func fromMillis(millis int64) time.Time {
	if millis == 0 {
		return time.Time{}
	}
	return time.UnixMilli(millis).UTC()
}
