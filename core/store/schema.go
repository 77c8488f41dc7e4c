package store

import (
	_ "embed"
	"errors"
	"fmt"

	"github.com/sitorgate/sitorgate/core/internal/database"
)

// applicationID is "SITR": it tells our file from another program's database.
const applicationID = 0x53495452

//go:embed schema1.sql
var schema1 string

//go:embed schema2.sql
var schema2 string

//go:embed schema3.sql
var schema3 string

//go:embed schema4.sql
var schema4 string

//go:embed schema5.sql
var schema5 string

// laneFormat is the first with lanes, the text of open links, and an index for each Query.
const laneFormat = 3

// migrations[n] takes a store from version n to n+1. A released one never changes.
var migrations = []string{schema1, schema2, schema3, schema4, schema5}

// readFormat refuses a file that this release cannot use. A new file has format 0.
func (s *Store) readFormat() error {
	var application, tables int
	const query = `SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_user_version, pragma_application_id`
	if err := s.db.Writer.QueryRow(query).Scan(&s.format, &application, &tables); err != nil {
		return fmt.Errorf("%w; if the file is damaged, restore a backup, or move the file aside to start with an empty store", err)
	}
	switch {
	case tables > 0 && application != applicationID:
		return errors.New("it is another program's database: move it aside, or choose another data folder")
	case s.format > len(migrations):
		return fmt.Errorf("it has format %d and this sitorgate reads only formats up to %d: install a newer sitorgate", s.format, len(migrations))
	}
	return nil
}

func (s *Store) migrate() error {
	if s.format > 0 && s.format < len(migrations) {
		if err := s.Verify(); err != nil {
			return err
		}
	}
	// A backup is in another mode.
	if _, err := s.db.Writer.Exec("PRAGMA journal_mode = WAL"); err != nil || s.format == len(migrations) {
		return err
	}
	s.format = len(migrations)
	return s.db.Write(func(tx *database.Tx) error {
		// Another process may have got here first.
		format, err := database.Value[int64](tx, "PRAGMA user_version")
		for ; int(format) < len(migrations) && err == nil; format++ {
			err = tx.Script(migrations[format] + fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d;", applicationID, format+1))
		}
		return err
	})
}
