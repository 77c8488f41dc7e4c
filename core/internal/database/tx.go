package database

import (
	"database/sql"
)

// A Tx is one transaction of the writer.
type Tx struct {
	tx       *sql.Tx
	kept     *statements
	prepared map[string]*sql.Stmt
}

// Write runs work in one transaction, at the cost of one sync.
func (db *DB) Write(work func(*Tx) error) error {
	t := &Tx{kept: &db.writes, prepared: map[string]*sql.Stmt{}}
	err := db.transact(t, work)
	if err == nil {
		db.fault.Store(nil)
	} else if isOfFile(err) {
		db.fault.Store(&err)
	}
	// Only now is the one connection free to prepare them for good.
	for query := range t.prepared {
		_, _ = db.writes.prepare(query)
	}
	return err
}

func (db *DB) transact(t *Tx, work func(*Tx) error) (err error) {
	if t.tx, err = db.Writer.Begin(); err != nil {
		return err
	}
	if err := work(t); err != nil {
		_ = t.tx.Rollback()
		return err
	}
	return t.tx.Commit()
}

func (t *Tx) prepare(query string) (statement *sql.Stmt, err error) {
	if statement = t.prepared[query]; statement != nil {
		return statement, nil
	}
	if kept := t.kept.find(query); kept != nil {
		statement = t.tx.Stmt(kept)
	} else if statement, err = t.tx.Prepare(query); err != nil {
		return nil, err
	}
	t.prepared[query] = statement
	return statement, nil
}

// Insert returns how many rows were added, and the ID of the last.
func (t *Tx) Insert(query string, arguments ...any) (added, id int64, _ error) {
	statement, err := t.prepare(query)
	if err != nil {
		return 0, 0, err
	}
	result, err := statement.Exec(arguments...)
	if err != nil {
		return 0, 0, err
	}
	added, _ = result.RowsAffected() // SQLite always knows both
	id, _ = result.LastInsertId()
	return added, id, nil
}

// Exec returns the number of rows that changed.
func (t *Tx) Exec(query string, arguments ...any) (int64, error) {
	changed, _, err := t.Insert(query, arguments...)
	return changed, err
}

// Script runs several statements, once.
func (t *Tx) Script(statements string) error {
	_, err := t.tx.Exec(statements)
	return err
}

// Query sees what the transaction has written.
func (t *Tx) Query(query string, arguments ...any) (*sql.Rows, error) {
	statement, err := t.prepare(query)
	if err != nil {
		return nil, err
	}
	return statement.Query(arguments...)
}
