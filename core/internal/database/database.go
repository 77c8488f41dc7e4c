// Package database is the SQLite file behind a store: one connection that writes, and a few
// that read. In WAL mode a reader sees the last commit and never waits for the writer.
package database

import (
	"database/sql"
	"errors"
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

const (
	// readers is how many queries can run at once. Each connection has a cache of up to 2 MB.
	readers = 4
	// Another process, such as `sitorgate queue retry`, may be writing for up to busy_timeout milliseconds.
	readerOptions = "_pragma=busy_timeout(10000)&_pragma=temp_store(MEMORY)"
	writerOptions = readerOptions + "&_txlock=immediate&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)"
)

// A DB is safe for use by several goroutines.
type DB struct {
	// Writer and Readers serve what is not worth preparing, such as a migration.
	Writer, Readers *sql.DB

	writes, reads statements
	fault         atomic.Pointer[error]
}

// Open does not touch the file until the first query.
func Open(path string) (*DB, error) {
	writer, err := Connect(path, writerOptions, 1)
	if err != nil {
		return nil, err
	}
	reading, err := Connect(path, readerOptions, readers)
	if err != nil {
		return nil, errors.Join(err, writer.Close())
	}
	return &DB{Writer: writer, Readers: reading, writes: statements{pool: writer}, reads: statements{pool: reading}}, nil
}

// Connect returns a pool of connections to any SQLite file.
func Connect(path, options string, connections int) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options}
	pool, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)
	return pool, nil
}

// Close closes the writer last, so that it folds the WAL into the file.
func (db *DB) Close() error { return errors.Join(db.Readers.Close(), db.Writer.Close()) }

// Query reads what has been committed.
func (db *DB) Query(query string, arguments ...any) (*sql.Rows, error) {
	statement, err := db.reads.prepare(query)
	if err != nil {
		return nil, err
	}
	return statement.Query(arguments...)
}

// Fault returns why the last write failed, if it was the file's doing.
func (db *DB) Fault() error {
	if fault := db.fault.Load(); fault != nil {
		return *fault
	}
	return nil
}

// Statements returns the text of each one that has been run, so that a test can check its plan.
func (db *DB) Statements() []string { return slices.Concat(db.reads.texts(), db.writes.texts()) }

// statements keeps those of a pool prepared.
type statements struct {
	pool   *sql.DB
	mutex  sync.Mutex
	byText map[string]*sql.Stmt
}

func (s *statements) find(query string) *sql.Stmt {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.byText[query]
}

func (s *statements) prepare(query string) (*sql.Stmt, error) {
	if statement := s.find(query); statement != nil {
		return statement, nil
	}
	statement, err := s.pool.Prepare(query)
	if err != nil {
		return nil, err
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.byText == nil {
		s.byText = map[string]*sql.Stmt{}
	}
	s.byText[query] = statement
	return statement, nil
}

func (s *statements) texts() []string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Sorted(maps.Keys(s.byText))
}
