package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"io"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// A record is one line of an export. One of its fields is set.
type record struct {
	Message  *core.Message  `json:"message,omitempty"`
	Delivery *core.Delivery `json:"delivery,omitempty"`
	Value    *keptValue     `json:"value,omitempty"`
	Log      *core.LogEntry `json:"log,omitempty"`
}

type keptValue struct {
	Owner string `json:"owner"`
	Key   string `json:"key"`
	Value string `json:"value"`
}

// Export writes every message, delivery, stored value and log entry, as they are at one moment, as lines of JSON.
func (s *Store) Export(out io.Writer) error {
	tx, err := s.db.Readers.BeginTx(context.Background(), &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	lines := json.NewEncoder(out)
	lines.SetEscapeHTML(false)
	for _, table := range []struct {
		query string
		scan  func(*sql.Rows) (record, error)
	}{
		{"SELECT id, message FROM messages ORDER BY id", func(row *sql.Rows) (record, error) {
			message, err := scanMessage(row)
			return record{Message: &message}, err
		}},
		{selectDeliveries + "ORDER BY id", func(row *sql.Rows) (record, error) {
			delivery, err := scanDelivery(row)
			return record{Delivery: &delivery}, err
		}},
		{"SELECT owner, key, value FROM keyed_values ORDER BY owner, key", func(row *sql.Rows) (record, error) {
			value := new(keptValue)
			return record{Value: value}, row.Scan(&value.Owner, &value.Key, &value.Value)
		}},
		{"SELECT entry FROM log ORDER BY id", func(row *sql.Rows) (record, error) {
			entry, err := scanLogEntry(row)
			return record{Log: &entry}, err
		}},
	} {
		rows, err := tx.Query(table.query)
		_, err = database.Collect(rows, err, func(row *sql.Rows) (struct{}, error) {
			next, err := table.scan(row)
			if err == nil {
				err = lines.Encode(next)
			}
			return struct{}{}, err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
