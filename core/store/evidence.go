package store

import (
	"errors"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// KeepEvidence stores a saved message's Evidence, and forgets that of those received before a time.
func (t *Tx) KeepEvidence(message core.Message, forgetBefore time.Time) error {
	_, err := t.tx.Exec("DELETE FROM evidence WHERE time < ? OR message_id = ?", database.Millis(forgetBefore), message.ID)
	if err == nil && message.Evidence != "" {
		_, err = t.tx.Exec("INSERT INTO evidence VALUES (?, ?, ?)", message.ID, database.Millis(message.Received), []byte(message.Evidence))
	}
	return err
}

// Evidence returns a message's, or "" if none is kept.
func (s *Store) Evidence(id int64) (string, error) {
	odds, err := database.Value[[]byte](s.db, "SELECT odds FROM evidence WHERE message_id = ?", id)
	if errors.Is(err, ErrNotFound) {
		return "", nil
	}
	return string(odds), err
}
