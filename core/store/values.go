package store

import (
	"fmt"

	"github.com/sitorgate/sitorgate/core/internal/database"
)

// Limits on what one owner may keep.
const (
	maxKeyBytes   = 256
	maxValueBytes = 64 << 10
	maxKeys       = 10_000
)

// Value returns what an owner keeps under a key, or ErrNotFound.
func (s *Store) Value(owner, key string) ([]byte, error) {
	return database.Value[[]byte](s.db, "SELECT value FROM keyed_values WHERE owner = ? AND key = ?", owner, key)
}

// SetValue keeps a value. An empty one removes the key.
func (s *Store) SetValue(owner, key string, value []byte) error {
	if len(key) > maxKeyBytes || len(value) > maxValueBytes {
		return fmt.Errorf("the key or the value is too long: a key may have %d bytes and a value %d KiB", maxKeyBytes, maxValueBytes>>10)
	}
	return s.db.Write(func(tx *database.Tx) error {
		replaced, err := tx.Exec("DELETE FROM keyed_values WHERE owner = ? AND key = ?", owner, key)
		if err != nil || len(value) == 0 {
			return err
		}
		if replaced == 0 {
			count, err := database.Value[int64](tx, "SELECT count(*) FROM keyed_values WHERE owner = ?", owner)
			if err != nil {
				return err
			}
			if count >= maxKeys {
				return fmt.Errorf("%s already keeps the limit of %d keys: remove some", owner, maxKeys)
			}
		}
		_, err = tx.Exec("INSERT INTO keyed_values VALUES (?, ?, ?)", owner, key, value)
		return err
	})
}

// Keys returns an owner's keys that start with a prefix, in order.
func (s *Store) Keys(owner, prefix string) ([]string, error) {
	const afterAnyText = "\xff" // no byte of UTF-8 is as high
	return database.Column[string](s.db, "SELECT key FROM keyed_values WHERE owner = ? AND key >= ? AND key < ? ORDER BY key", owner, prefix, prefix+afterAnyText)
}
