package store

import (
	"database/sql"
	"slices"
	"time"
)

// A Tx is several writes that reach the disk together or not at all.
type Tx struct {
	tx       *sql.Tx
	store    *Store
	prepared map[string]*sql.Stmt
	schemes  []string
}

// Write runs work in one transaction, at the cost of one sync. Work must not call the Store's methods.
func (s *Store) Write(work func(*Tx) error) error {
	t := &Tx{store: s, prepared: map[string]*sql.Stmt{}}
	err := s.transact(func(tx *sql.Tx) error {
		t.tx = tx
		return work(t)
	})
	// Only now is the one connection free to prepare them for good.
	for query := range t.prepared {
		_, _ = s.prepare(query)
	}
	return err
}

func (s *Store) prepared(query string) *sql.Stmt {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.statements[query]
}

func (s *Store) prepare(query string) (*sql.Stmt, error) {
	if statement := s.prepared(query); statement != nil {
		return statement, nil
	}
	statement, err := s.db.Prepare(query)
	if err == nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.statements[query] = statement
	}
	return statement, err
}

// query is for those that run often.
func (s *Store) query(query string, arguments ...any) (*sql.Rows, error) {
	statement, err := s.prepare(query)
	if err != nil {
		return nil, err
	}
	return statement.Query(arguments...)
}

func (t *Tx) prepare(query string) (statement *sql.Stmt, err error) {
	if statement = t.prepared[query]; statement != nil {
		return statement, nil
	}
	if kept := t.store.prepared(query); kept != nil {
		statement = t.tx.Stmt(kept)
	} else if statement, err = t.tx.Prepare(query); err != nil {
		return nil, err
	}
	t.prepared[query] = statement
	return statement, nil
}

func (t *Tx) run(query string, arguments ...any) (changed, insertedID int64, _ error) {
	statement, err := t.prepare(query)
	if err != nil {
		return 0, 0, err
	}
	result, err := statement.Exec(arguments...)
	if err != nil {
		return 0, 0, err
	}
	changed, _ = result.RowsAffected() // SQLite always knows both
	insertedID, _ = result.LastInsertId()
	return changed, insertedID, nil
}

// exec returns the number of rows that changed.
func (t *Tx) exec(query string, arguments ...any) (int64, error) {
	changed, _, err := t.run(query, arguments...)
	return changed, err
}

func (t *Tx) query(query string, arguments ...any) (*sql.Rows, error) {
	statement, err := t.prepare(query)
	if err != nil {
		return nil, err
	}
	return statement.Query(arguments...)
}

// Schemes returns those for which it has queued something.
func (t *Tx) Schemes() []string { return t.schemes }

func (t *Tx) noteScheme(scheme string) {
	if !slices.Contains(t.schemes, scheme) {
		t.schemes = append(t.schemes, scheme)
	}
}

// FirstSight notes a key, and reports whether it is new. Written with whatever
// the key stands for, it lets a source repeat itself without doubling anything.
func (t *Tx) FirstSight(key string) (bool, error) {
	added, err := t.exec("INSERT OR IGNORE INTO receipts VALUES (?, ?)", key, toMillis(time.Now()))
	return added > 0, err
}
