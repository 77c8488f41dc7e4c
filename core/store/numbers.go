package store

import (
	"database/sql"
	"time"

	"github.com/sitorgate/sitorgate/core/internal/database"
)

// A LineNumber records one telegram that passed over a telex line.
type LineNumber struct {
	Route  string // the routing index
	Number int
	Time   time.Time
	// One of these is the telegram. Neither is set for one that cannot be repeated.
	MessageID, DeliveryID int64
}

// UseNumber adds a record.
func (t *Tx) UseNumber(n LineNumber) error {
	_, err := t.tx.Exec("INSERT INTO line_numbers VALUES (NULL, ?, ?, ?, ?, ?)", n.Route, n.Number, database.Millis(n.Time), n.MessageID, n.DeliveryID)
	return err
}

const selectNumbers = "SELECT route, number, time, message_id, delivery_id FROM line_numbers WHERE route = ? "

func scanNumber(row *sql.Rows) (n LineNumber, err error) {
	var millis int64
	err = row.Scan(&n.Route, &n.Number, &millis, &n.MessageID, &n.DeliveryID)
	n.Time = database.Time(millis)
	return n, err
}

// LastNumber returns a routing index's newest record, or ErrNotFound.
func (s *Store) LastNumber(route string) (LineNumber, error) {
	rows, err := s.db.Query(selectNumbers+"ORDER BY id DESC LIMIT 1", route)
	return database.Only(database.Collect(rows, err, scanNumber))
}

// A NumberQuery chooses records of telegrams that can be repeated. Before is exclusive.
type NumberQuery struct {
	Route         string
	Since, Before time.Time
	First, Last   int
	Limit         int
}

// Numbers returns the records that a query chooses, oldest first.
func (s *Store) Numbers(q NumberQuery) ([]LineNumber, error) {
	rows, err := s.db.Query(selectNumbers+`AND time >= ? AND time < ? AND number BETWEEN ? AND ?
		AND message_id + delivery_id > 0 ORDER BY time, id LIMIT ?`, q.Route, database.Millis(q.Since), database.Millis(q.Before), q.First, q.Last, q.Limit)
	return database.Collect(rows, err, scanNumber)
}
