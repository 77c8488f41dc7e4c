package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

const selectDeliveries = `SELECT id, key, message_id, sender, scheme || ':' || target, subject, text, priority, state,
	created, expires, next_try, attempts, last_error, offers, handling FROM deliveries `

func scanDelivery(row *sql.Rows) (d core.Delivery, err error) {
	var created, expires, nextTry int64
	var handling []byte
	err = row.Scan(&d.ID, &d.Key, &d.MessageID, &d.From, &d.To, &d.Subject, &d.Text, &d.Priority, &d.State,
		&created, &expires, &nextTry, &d.Attempts, &d.LastError, &d.Offers, &handling)
	if err == nil {
		err = json.Unmarshal(handling, &d.Handling)
	}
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
		handling, _ := json.Marshal(d.Handling) // it holds only text and flags
		err := tx.QueryRow(`INSERT INTO deliveries (key, message_id, sender, scheme, target, subject, text, priority,
				state, created, expires, next_try, attempts, last_error, handling)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0, 0, '', ?)
			ON CONFLICT (key) DO UPDATE SET key = key RETURNING id`,
			d.Key, d.MessageID, d.From, d.To.Scheme(), d.To.Target(), d.Subject, d.Text, d.Priority,
			core.Queued, toMillis(d.Created), toMillis(d.Expires), string(handling)).Scan(&d.ID)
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

// A Report is what an attempt leaves besides the delivery's new state. Either part may be absent.
type Report struct {
	Message    *core.Message
	Deliveries []core.Delivery
}

// RecordAttempt stores the new state of a delivery that is still queued and, with it, its report.
func (s *Store) RecordAttempt(d core.Delivery, report Report) error {
	return s.transact(func(tx *sql.Tx) error {
		result, err := tx.Exec("UPDATE deliveries SET state = ?, next_try = ?, attempts = ?, last_error = ? WHERE id = ? AND state = ?",
			d.State, toMillis(d.NextTry), d.Attempts, d.LastError, d.ID, core.Queued)
		if err != nil {
			return err
		}
		if changed, err := result.RowsAffected(); changed == 0 {
			return err
		}
		if report.Message != nil {
			if err := saveMessage(tx, report.Message, true); err != nil {
				return err
			}
		}
		return enqueue(tx, report.Deliveries)
	})
}

// Offer counts one more attempt to hand over a delivery that is in a mailbox.
func (s *Store) Offer(id int64) error { return s.change(id, "queued", "offers = offers + 1") }

// Cancel takes a queued delivery out of the queue.
func (s *Store) Cancel(id int64) error {
	return s.change(id, "queued", "state = 'cancelled', next_try = 0")
}

// Retry makes a delivery that has not arrived due now, with as long to live as it had at first.
func (s *Store) Retry(id int64, now time.Time) error {
	return s.change(id, "queued,failed,cancelled", fmt.Sprintf("state = 'queued', next_try = 0, expires = %d + expires - created, created = %[1]d", toMillis(now)))
}

func (s *Store) change(id int64, states, assignments string) error {
	result, err := s.db.Exec("UPDATE deliveries SET "+assignments+" WHERE id = ? AND instr(?, state)", id, states)
	if err != nil {
		return err
	}
	if changed, _ := result.RowsAffected(); changed > 0 {
		return nil
	}
	d, err := s.Delivery(id)
	if err != nil {
		return fmt.Errorf("delivery %d: %w", id, err)
	}
	return fmt.Errorf("delivery %d is already %s", id, d.State)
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
