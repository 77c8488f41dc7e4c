package store

import (
	"database/sql"
	"encoding/json"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// SaveMessage stores a message, and gives it an ID if it has none. Until it is
// saved as handled, a Query for Unhandled finds it.
func (s *Store) SaveMessage(message *core.Message, handled bool) error {
	return s.Write(func(tx *Tx) error { return tx.SaveMessage(message, handled) })
}

// SaveMessage is as the Store's.
func (t *Tx) SaveMessage(message *core.Message, handled bool) error {
	message.Received = database.Time(database.Millis(message.Received))
	encoded, err := json.Marshal(message)
	if err != nil {
		return err
	}
	if message.ID != 0 {
		_, err = t.tx.Exec("UPDATE messages SET received = ?, kind = ?, handled = ?, message = ? WHERE id = ?",
			database.Millis(message.Received), string(message.Kind), handled, string(encoded), message.ID)
		return err
	}
	id, err := t.nextInSeries()
	if err != nil {
		return err
	}
	_, message.ID, err = t.tx.Insert("INSERT INTO messages (id, received, kind, handled, message) VALUES (?, ?, ?, ?, ?)",
		id, database.Millis(message.Received), string(message.Kind), handled, string(encoded))
	return err
}

// SeriesStep is the distance between the IDs of one series.
const SeriesStep = 100

// SetSeries has this process give messages only IDs that end in some digits, from 1 to SeriesStep-1. Stations that each
// have a series of their own never give a ship one number for two messages. Zero ends that.
func (s *Store) SetSeries(series int) { s.series.Store(int64(series)) }

// Series returns what SetSeries has set.
func (s *Store) Series() int { return int(s.series.Load()) }

// nextInSeries returns null if there is no series, and SQLite then chooses.
func (t *Tx) nextInSeries() (sql.NullInt64, error) {
	if t.series == 0 {
		return sql.NullInt64{}, nil
	}
	last, err := database.Value[int64](t.tx, "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'messages'")
	return sql.NullInt64{Int64: (last/SeriesStep+1)*SeriesStep + t.series, Valid: true}, err
}

// UpdateMessage rewrites a stored message, and leaves it as handled or unhandled as it was.
func (t *Tx) UpdateMessage(message core.Message) error {
	encoded, err := json.Marshal(message)
	if err == nil {
		_, err = t.tx.Exec("UPDATE messages SET message = ? WHERE id = ?", string(encoded), message.ID)
	}
	return err
}

// Replay puts a message back as it was received, for the hooks and routes to see again.
func (s *Store) Replay(id int64) error {
	return s.Write(func(tx *Tx) error {
		handled, err := database.Value[int64](tx.tx, "SELECT handled FROM messages WHERE id = ?", id)
		if err != nil || handled == 0 {
			return err
		}
		stored, err := tx.Message(id)
		if err != nil {
			return err
		}
		message := stored.AsReceived()
		if stored.Unedited == nil {
			undoFormat2Edits(&message)
		}
		message.Marks = slices.DeleteFunc(message.Marks, func(m core.Mark) bool { return m == core.Dropped || m == core.HookFailed })
		return tx.SaveMessage(&message, false)
	})
}

// undoFormat2Edits does what it can for a message that was handled before its subject and tags were kept as received.
// It changes no later one, since that has Unedited if it has tags or another subject.
func undoFormat2Edits(message *core.Message) {
	message.Tags = nil
	if message.Navtex != nil && message.Envelope == nil {
		message.Subject = message.Navtex.ID
	}
}

func scanMessage(row *sql.Rows) (message core.Message, err error) {
	var id int64
	var encoded []byte
	if err = row.Scan(&id, &encoded); err == nil {
		err = json.Unmarshal(encoded, &message)
	}
	message.ID = id
	return message, err
}

// Message is as the Store's.
func (t *Tx) Message(id int64) (core.Message, error) { return readMessage(t.tx, id) }

// Message returns one message, or ErrNotFound.
func (s *Store) Message(id int64) (core.Message, error) { return readMessage(s.db, id) }

func readMessage(from database.Querier, id int64) (core.Message, error) {
	rows, err := from.Query("SELECT id, message FROM messages WHERE id = ?", id)
	return database.Only(database.Collect(rows, err, scanMessage))
}
