package store

import (
	"database/sql"
	"fmt"
)

// Limits on what one owner may keep.
const (
	maxKeyBytes   = 256
	maxValueBytes = 64 << 10
	maxKeys       = 10_000
)

// Value returns what an owner keeps under a key, or ErrNotFound.
func (s *Store) Value(owner, key string) ([]byte, error) {
	rows, err := s.db.Query("SELECT value FROM keyed_values WHERE owner = ? AND key = ?", owner, key)
	return only(collect(rows, err, scanOne[[]byte]))
}

// SetValue keeps a value. An empty one removes the key.
func (s *Store) SetValue(owner, key string, value []byte) error {
	if len(key) > maxKeyBytes || len(value) > maxValueBytes {
		return fmt.Errorf("a key may have %d bytes and a value %d KiB", maxKeyBytes, maxValueBytes>>10)
	}
	return s.transact(func(tx *sql.Tx) error {
		if _, err := tx.Exec("DELETE FROM keyed_values WHERE owner = ? AND key = ?", owner, key); err != nil || len(value) == 0 {
			return err
		}
		var count int
		if err := tx.QueryRow("SELECT count(*) FROM keyed_values WHERE owner = ?", owner).Scan(&count); err != nil {
			return err
		}
		if count >= maxKeys {
			return fmt.Errorf("%s already keeps the limit of %d keys: remove some", owner, maxKeys)
		}
		_, err := tx.Exec("INSERT INTO keyed_values VALUES (?, ?, ?)", owner, key, value)
		return err
	})
}

// Keys returns an owner's keys that start with a prefix, in order.
func (s *Store) Keys(owner, prefix string) ([]string, error) {
	rows, err := s.db.Query("SELECT key FROM keyed_values WHERE owner = ? AND instr(key, ?) = 1 ORDER BY key", owner, prefix)
	return collect(rows, err, scanOne[string])
}

func scanOne[T string | []byte | int64](row *sql.Rows) (value T, err error) {
	err = row.Scan(&value)
	return value, err
}
