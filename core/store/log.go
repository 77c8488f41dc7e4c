package store

import (
	"database/sql"
	"encoding/json"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// maxLogEntries is how many of the newest entries the log keeps.
const maxLogEntries = 100_000

// AppendLog adds entries to the station's log.
func (s *Store) AppendLog(entries []core.LogEntry) error {
	return s.Write(func(tx *Tx) error {
		for _, entry := range entries {
			encoded, err := json.Marshal(entry)
			if err == nil {
				_, err = tx.tx.Exec("INSERT INTO log (entry) VALUES (?)", string(encoded))
			}
			if err != nil {
				return err
			}
		}
		_, err := tx.tx.Exec("DELETE FROM log WHERE id <= (SELECT max(id) FROM log) - ?", maxLogEntries)
		return err
	})
}

// Log returns the newest count entries, oldest first.
func (s *Store) Log(count int) ([]core.LogEntry, error) {
	rows, err := s.db.Query("SELECT entry FROM (SELECT * FROM log ORDER BY id DESC LIMIT ?) ORDER BY id", count)
	return database.Collect(rows, err, scanLogEntry)
}

func scanLogEntry(row *sql.Rows) (entry core.LogEntry, err error) {
	var encoded []byte
	if err = row.Scan(&encoded); err == nil {
		err = json.Unmarshal(encoded, &entry)
	}
	return entry, err
}
