package store

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// SaveMessage stores a message, and gives it an ID if it has none. Until it is
// saved as handled, a Query for Unhandled finds it.
func (s *Store) SaveMessage(message *core.Message, handled bool) error {
	return s.Write(func(tx *Tx) error { return tx.SaveMessage(message, handled) })
}

// SaveMessage is as the Store's.
func (t *Tx) SaveMessage(message *core.Message, handled bool) error {
	message.Received = fromMillis(toMillis(message.Received))
	encoded, err := json.Marshal(message)
	if err != nil {
		return err
	}
	if message.ID != 0 {
		_, err = t.exec("UPDATE messages SET received = ?, kind = ?, handled = ?, message = ? WHERE id = ?",
			toMillis(message.Received), string(message.Kind), handled, string(encoded), message.ID)
		return err
	}
	_, message.ID, err = t.run("INSERT INTO messages VALUES (NULL, ?, ?, ?, ?)", toMillis(message.Received), string(message.Kind), handled, string(encoded))
	return err
}

// UpdateMessage rewrites a stored message, and leaves it as handled or unhandled as it was.
func (t *Tx) UpdateMessage(message core.Message) error {
	encoded, err := json.Marshal(message)
	if err == nil {
		_, err = t.exec("UPDATE messages SET message = ? WHERE id = ?", string(encoded), message.ID)
	}
	return err
}

// Replay puts a message back as it was received, for the hooks and routes to see again.
func (s *Store) Replay(id int64) error {
	stored, err := s.Message(id)
	if err != nil {
		return err
	}
	message := stored.AsReceived()
	message.Tags = nil
	message.Marks = slices.DeleteFunc(message.Marks, func(m core.Mark) bool { return m == core.Dropped || m == core.HookFailed })
	return s.SaveMessage(&message, false)
}

// A Query chooses messages. The zero value chooses all.
type Query struct {
	ID                int64
	AfterID, BeforeID int64
	Kind              core.Kind
	Party             string // its sender or its addressee
	Since, Until      time.Time
	Unhandled         bool
	Limit             int
	Newest            bool // take the newest within Limit, and give them newest first
}

// Messages returns the messages that a query chooses, in the order they first came.
func (s *Store) Messages(q Query) ([]core.Message, error) {
	conditions := "id > :after AND received BETWEEN :since AND :until"
	if q.ID != 0 {
		conditions += " AND id = :id"
	}
	if q.BeforeID != 0 {
		conditions += " AND id < :before"
	}
	if q.Kind != "" {
		conditions += " AND kind = :kind"
	}
	if q.Party != "" {
		conditions += " AND :party IN (message ->> 'from', message ->> 'to')"
	}
	source := "messages"
	if q.Unhandled {
		source, conditions = "messages INDEXED BY messages_unhandled", conditions+" AND handled = 0"
	}
	order := map[bool]string{false: "id", true: "id DESC"}[q.Newest]
	rows, err := s.query("SELECT id, message FROM "+source+" WHERE "+conditions+" ORDER BY "+order+" LIMIT :limit",
		sql.Named("after", q.AfterID), sql.Named("before", q.BeforeID), sql.Named("id", q.ID), sql.Named("party", q.Party), sql.Named("kind", string(q.Kind)),
		sql.Named("since", cmp.Or(toMillis(q.Since), math.MinInt64)),
		sql.Named("until", cmp.Or(toMillis(q.Until), math.MaxInt64)),
		sql.Named("limit", cmp.Or(q.Limit, -1)))
	return collect(rows, err, scanMessage)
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
func (t *Tx) Message(id int64) (core.Message, error) {
	rows, err := t.query("SELECT id, message FROM messages WHERE id = ?", id)
	return only(collect(rows, err, scanMessage))
}

// Message returns one message, or ErrNotFound.
func (s *Store) Message(id int64) (core.Message, error) {
	return only(s.Messages(Query{ID: cmp.Or(id, -1)}))
}
