package store

import (
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
)

// applicationID is "SITR": it tells our file from another program's database.
const applicationID = 0x53495452

//go:embed schema1.sql
var schema1 string

//go:embed schema2.sql
var schema2 string

// migrations[n] takes a store from version n to n+1. A released one never changes.
var migrations = []string{schema1, schema2}

func (s *Store) migrate() error {
	var version, application, tables int
	const versionQuery = `SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_user_version, pragma_application_id`
	if err := s.db.QueryRow(versionQuery).Scan(&version, &application, &tables); err != nil {
		return fmt.Errorf("%w; if it is damaged, restore a backup or move it aside", err)
	}
	switch {
	case tables > 0 && application != applicationID:
		return errors.New("it is another program's database: move it aside, or choose another data folder")
	case version > len(migrations):
		return fmt.Errorf("it has format %d and this sitorgate reads up to %d: install a newer sitorgate", version, len(migrations))
	case version > 0 && version < len(migrations):
		if err := s.Verify(); err != nil {
			return err
		}
	}
	// A backup is in another mode.
	if _, err := s.db.Exec("PRAGMA journal_mode = WAL"); err != nil || version == len(migrations) {
		return err
	}
	return s.transact(func(tx *sql.Tx) error {
		// Another process may have got here first.
		if err := tx.QueryRow("PRAGMA user_version").Scan(&version); err != nil {
			return err
		}
		for _, migration := range migrations[min(version, len(migrations)):] {
			version++
			stamp := fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d;", applicationID, version)
			if _, err := tx.Exec(migration + stamp); err != nil {
				return err
			}
		}
		return nil
	})
}
