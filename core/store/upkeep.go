package store

import (
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// Prune removes up to limit messages received before a time, with their deliveries, and returns how many.
// An empty kind is any but except. It spares what is unhandled, or has a delivery queued.
func (t *Tx) Prune(kind, except core.Kind, before time.Time, limit int) (int, error) {
	chosen := "messages_by_kind WHERE kind = ?1"
	if kind == "" {
		chosen = "messages_by_time WHERE ?1 = ''"
	}
	ids, err := database.Column[int64](t.tx, `DELETE FROM messages WHERE id IN (SELECT id FROM messages INDEXED BY `+chosen+` AND kind != ?2 AND received < ?3 AND handled
		AND NOT EXISTS (SELECT 1 FROM deliveries INDEXED BY deliveries_by_message WHERE message_id = messages.id AND (state = 'queued' OR created >= ?3)) LIMIT ?4) RETURNING id`,
		string(kind), string(except), database.Millis(before), limit)
	for i := 0; i < len(ids) && err == nil; i++ {
		_, err = t.tx.Exec("DELETE FROM deliveries WHERE message_id = ?", ids[i])
	}
	return len(ids), err
}

// PruneDeliveries is Prune for the finished deliveries that no message caused.
func (t *Tx) PruneDeliveries(before time.Time, limit int) (int, error) {
	removed, err := t.tx.Exec(`DELETE FROM deliveries WHERE id IN (SELECT id FROM deliveries INDEXED BY uncaused_by_time
		WHERE message_id <= 0 AND state != 'queued' AND created < ? LIMIT ?)`, database.Millis(before), limit)
	return int(removed), err
}

// PruneRecords forgets the receipts and line numbers from before a time, but not each line's count.
func (t *Tx) PruneRecords(before time.Time) error {
	_, err := t.tx.Exec("DELETE FROM receipts WHERE time < ?", database.Millis(before))
	if err == nil {
		_, err = t.tx.Exec(`DELETE FROM line_numbers WHERE time < ?
			AND id < (SELECT max(id) FROM line_numbers AS others WHERE others.route = line_numbers.route)`, database.Millis(before))
	}
	return err
}

// FollowClock mends the stored times after the clock has jumped from one time to another. Each queued
// delivery keeps the life that it had left, and whatever was dated from since up to the jump moves with it.
func (t *Tx) FollowClock(since, from, to time.Time) error {
	const slack = time.Second // for what was written as it jumped
	_, err := t.tx.Exec(`UPDATE deliveries SET next_try = 0, expires = ?2 + max(min(expires - ?1, expires - created), 0),
		created = ?2 + max(min(expires - ?1, expires - created), 0) - (expires - created) WHERE state = 'queued' AND expires != 0 AND abs(created - ?2) > ?3`,
		from.UnixMilli(), to.UnixMilli(), time.Minute.Milliseconds())
	for _, update := range []string{
		// A repeat comes within three days of its message.
		`UPDATE messages SET message = json_set(message, '$.last_heard', strftime('%Y-%m-%dT%H:%M:%fZ', unixepoch(message ->> 'last_heard', 'subsec') + ?3 / 1000.0, 'unixepoch'))
			WHERE received BETWEEN ?1 - 3 * 86400000 AND ?2 AND iif(json_valid(message), unixepoch(message ->> 'last_heard', 'subsec') * 1000, NULL) BETWEEN ?1 AND ?2`,
		`UPDATE messages SET received = received + ?3, redated = redated + ?3,
			message = json_set(message, '$.received', strftime('%Y-%m-%dT%H:%M:%fZ', (received + ?3) / 1000.0, 'unixepoch')) WHERE received BETWEEN ?1 AND ?2`,
		"UPDATE deliveries SET created = created + ?3, expires = expires + ?3 WHERE state != 'queued' AND created BETWEEN ?1 AND ?2",
		"UPDATE evidence SET time = time + ?3 WHERE time BETWEEN ?1 AND ?2",
		"UPDATE receptions SET time = time + ?3 WHERE time BETWEEN ?1 AND ?2",
		"UPDATE receipts SET time = time + ?3 WHERE time BETWEEN ?1 AND ?2",
		"UPDATE line_numbers SET time = time + ?3 WHERE time BETWEEN ?1 AND ?2",
	} {
		if err == nil && since.Before(from) {
			_, err = t.tx.Exec(update, since.UnixMilli(), from.Add(slack).UnixMilli(), to.UnixMilli()-from.UnixMilli())
		}
	}
	return err
}
