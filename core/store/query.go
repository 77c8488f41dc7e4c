package store

import (
	"cmp"
	"database/sql"
	"math"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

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

// These must be to the letter as in the indexes messages_by_sender and messages_by_addressee.
const (
	sender    = "iif(json_valid(message), message ->> 'from', NULL)"
	addressee = "iif(json_valid(message), message ->> 'to', NULL)"
)

// Messages returns the messages that a query chooses, in the order they first came.
func (s *Store) Messages(q Query) ([]core.Message, error) {
	ids, err := s.selectIDs(q)
	if err != nil {
		return nil, err
	}
	order := " ORDER BY id"
	if q.Newest {
		order += " DESC"
	}
	// The IDs are chosen first, so that no text is read only to be sorted away.
	rows, err := s.db.Query("SELECT id, message FROM messages WHERE id IN ("+ids+order+" LIMIT :limit)"+order, q.arguments(cmp.Or(q.Limit, -1))...)
	return database.Collect(rows, err, scanMessage)
}

// selectIDs names the index itself. SQLite has no statistics here, and could not know how wide a span of time is.
func (s *Store) selectIDs(q Query) (string, error) {
	through := func(index string) string {
		if s.format < laneFormat {
			index = "" // an older store has fewer, and SQLite does what it can
		}
		return "SELECT id FROM messages " + index + " WHERE " + q.conditions()
	}
	inOrder, byTime := through("NOT INDEXED"), through("INDEXED BY messages_by_time")
	if q.Kind != "" {
		inOrder, byTime = through("INDEXED BY messages_of_kind"), through("INDEXED BY messages_by_kind")
	}
	switch {
	case q.ID != 0:
		return through("NOT INDEXED"), nil
	case q.Unhandled:
		return through("INDEXED BY messages_unhandled"), nil
	case q.Party != "":
		return through("INDEXED BY messages_by_sender") + " AND " + sender + " = :party UNION ALL " +
			through("INDEXED BY messages_by_addressee") + " AND " + addressee + " = :party AND " + sender + " IS NOT :party", nil
	case q.Since.IsZero() && q.Until.IsZero():
		return inOrder, nil
	}
	// If a span that holds many messages reaches the end that the query starts from, the first few in order are
	// in it. Otherwise the span is read whole and sorted.
	reachesStart := q.Newest && q.Until.IsZero() || !q.Newest && q.Since.IsZero()
	if q.Limit <= 0 || !reachesStart {
		return byTime, nil
	}
	const fewEnoughToSort = 200
	enough := max(q.Limit, fewEnoughToSort)
	count, err := database.Value[int64](s.db, "SELECT count(*) FROM ("+byTime+" LIMIT :limit)", q.arguments(enough)...)
	if int(count) < enough {
		return byTime, err
	}
	return inOrder, nil
}

func (q Query) conditions() string {
	conditions := []string{"true"}
	add := func(wanted bool, condition string) {
		if wanted {
			conditions = append(conditions, condition)
		}
	}
	add(q.ID != 0, "id = :id")
	add(q.AfterID != 0, "id > :after")
	add(q.BeforeID != 0, "id < :before")
	add(q.Kind != "", "kind = :kind")
	add(!q.Since.IsZero() || !q.Until.IsZero(), "received BETWEEN :since AND :until")
	add(q.Unhandled, "handled = 0")
	add(q.Party != "" && (q.ID != 0 || q.Unhandled), ":party IN ("+sender+", "+addressee+")")
	return strings.Join(conditions, " AND ")
}

func (q Query) arguments(limit int) []any {
	return []any{
		sql.Named("id", q.ID), sql.Named("after", q.AfterID), sql.Named("before", q.BeforeID),
		sql.Named("kind", string(q.Kind)), sql.Named("party", q.Party),
		sql.Named("since", cmp.Or(database.Millis(q.Since), math.MinInt64)),
		sql.Named("until", cmp.Or(database.Millis(q.Until), math.MaxInt64)),
		sql.Named("limit", limit),
	}
}
