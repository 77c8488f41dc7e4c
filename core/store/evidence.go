package store

import (
	"database/sql"
	"errors"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// KeepEvidence stores a saved message's Evidence, and forgets that of those received before a time.
func (t *Tx) KeepEvidence(message core.Message, forgetBefore time.Time) error {
	_, err := t.exec("DELETE FROM evidence WHERE time < ? OR message_id = ?", toMillis(forgetBefore), message.ID)
	if err == nil && message.Evidence != "" {
		_, err = t.exec("INSERT INTO evidence VALUES (?, ?, ?)", message.ID, toMillis(message.Received), []byte(message.Evidence))
	}
	return err
}

// Evidence returns a message's, or "" if none is kept.
func (s *Store) Evidence(id int64) (evidence string, err error) {
	if err = s.db.QueryRow("SELECT odds FROM evidence WHERE message_id = ?", id).Scan(&evidence); errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return evidence, err
}
