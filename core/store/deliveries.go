package store

import (
	"database/sql"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

const selectDeliveries = `SELECT id, key, message_id, sender, scheme || ':' || target, subject, text, priority, state,
	created, expires, next_try, attempts, last_error FROM deliveries `

func scanDelivery(row *sql.Rows) (d core.Delivery, err error) {
	var created, expires, nextTry int64
	err = row.Scan(&d.ID, &d.Key, &d.MessageID, &d.From, &d.To, &d.Subject, &d.Text, &d.Priority, &d.State,
		&created, &expires, &nextTry, &d.Attempts, &d.LastError)
	d.Created, d.Expires, d.NextTry = fromMillis(created), fromMillis(expires), fromMillis(nextTry)
	return d, err
}

// Enqueue adds deliveries, all or none, and fills in their IDs. One whose Key is
// already stored is not added again.
func (s *Store) Enqueue(deliveries []core.Delivery) error {
	return s.transact(func(tx *sql.Tx) error { return enqueue(tx, deliveries) })
}

func enqueue(tx *sql.Tx, deliveries []core.Delivery) error {
	for i := range deliveries {
		d := &deliveries[i]
		err := tx.QueryRow(`INSERT INTO deliveries (key, message_id, sender, scheme, target, subject, text, priority,
				state, created, expires, next_try, attempts, last_error)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0, 0, '')
			ON CONFLICT (key) DO UPDATE SET key = key RETURNING id`,
			d.Key, d.MessageID, d.From, d.To.Scheme(), d.To.Target(), d.Subject, d.Text, d.Priority,
			core.Queued, toMillis(d.Created), toMillis(d.Expires)).Scan(&d.ID)
		if err != nil {
			return err
		}
	}
	return nil
}

// NextDue returns the queued delivery of a scheme that should go now, or
// ErrNotFound. One put off past horizon is due too: the clock has been set back.
func (s *Store) NextDue(scheme string, now, horizon time.Time) (core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+`WHERE state = ? AND scheme = ? AND (next_try <= ? OR next_try > ?)
		ORDER BY priority DESC, id LIMIT 1`, core.Queued, scheme, toMillis(now), toMillis(horizon))
	return only(collect(rows, err, scanDelivery))
}

// MakeAllDue ends the wait of every queued delivery.
func (s *Store) MakeAllDue() error {
	_, err := s.db.Exec("UPDATE deliveries SET next_try = 0 WHERE state = ?", core.Queued)
	return err
}

// RecordAttempt stores the new state of a delivery that is still queued and, with it,
// a report if there is one.
func (s *Store) RecordAttempt(d core.Delivery, report *core.Message) error {
	return s.transact(func(tx *sql.Tx) error {
		result, err := tx.Exec("UPDATE deliveries SET state = ?, next_try = ?, attempts = ?, last_error = ? WHERE id = ? AND state = ?",
			d.State, toMillis(d.NextTry), d.Attempts, d.LastError, d.ID, core.Queued)
		if err != nil || report == nil {
			return err
		}
		if changed, err := result.RowsAffected(); changed == 0 {
			return err
		}
		return saveMessage(tx, report, true)
	})
}

// DeliveriesOf returns the deliveries that a message caused.
func (s *Store) DeliveriesOf(messageID int64) ([]core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+"WHERE message_id = ? ORDER BY id", messageID)
	return collect(rows, err, scanDelivery)
}

// DeliveriesIn returns the deliveries in one state, oldest first.
func (s *Store) DeliveriesIn(state core.DeliveryState) ([]core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+"WHERE state = ? ORDER BY id", state)
	return collect(rows, err, scanDelivery)
}

// Delivery returns one delivery, or ErrNotFound.
func (s *Store) Delivery(id int64) (core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+"WHERE id = ?", id)
	return only(collect(rows, err, scanDelivery))
}

// QueuedFor returns up to limit deliveries that wait for one address, in the order that they should go.
func (s *Store) QueuedFor(to core.Address, limit int) ([]core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+"WHERE scheme = ? AND target = ? AND state = ? ORDER BY priority DESC, id LIMIT ?",
		to.Scheme(), to.Target(), core.Queued, limit)
	return collect(rows, err, scanDelivery)
}
