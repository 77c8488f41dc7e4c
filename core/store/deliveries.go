package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/lanes"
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
	d.Created, d.Expires, d.NextTry = database.Time(created), database.Time(expires), database.Time(nextTry)
	return d, err
}

// Enqueue adds deliveries, all or none, and fills in their IDs. One whose Key is
// already stored is not added again.
func (s *Store) Enqueue(deliveries []core.Delivery) error {
	return s.Write(func(tx *Tx) error { return tx.Enqueue(deliveries) })
}

// Enqueue is as the Store's.
func (t *Tx) Enqueue(deliveries []core.Delivery) error {
	for i := range deliveries {
		if err := t.enqueue(&deliveries[i]); err != nil {
			return err
		}
	}
	return nil
}

func (t *Tx) enqueue(d *core.Delivery) error {
	handling, err := json.Marshal(d.Handling)
	if err != nil {
		return err
	}
	t.noteScheme(d.To.Scheme())
	added, id, err := t.tx.Insert(`INSERT INTO deliveries (key, message_id, sender, scheme, target, subject, text, priority,
			state, created, expires, next_try, attempts, last_error, handling)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, 'queued', ?, ?, 0, 0, '', ?) ON CONFLICT (key) DO NOTHING`,
		d.Key, d.MessageID, d.From, d.To.Scheme(), d.To.Target(), d.Subject, d.Text, d.Priority,
		database.Millis(d.Created), database.Millis(d.Expires), string(handling))
	d.ID = id
	if added != 0 || err != nil {
		return err
	}
	if d.ID, err = database.Value[int64](t.tx, "SELECT id FROM deliveries WHERE key = ?", d.Key); err != nil {
		return err
	}
	// The same text, sent again more urgently, still goes once.
	_, err = t.tx.Exec("UPDATE deliveries SET priority = ? WHERE id = ? AND state = 'queued' AND priority < ?", d.Priority, d.ID, d.Priority)
	return err
}

// NextDue returns the queued delivery of a scheme that should go now, or
// ErrNotFound. One put off past horizon is due too: the clock has been set back.
func (s *Store) NextDue(scheme string, now, horizon time.Time) (core.Delivery, error) {
	head, err := lanes.HeadOfScheme(s.db, scheme, lanes.Due{Now: now, Horizon: horizon})
	if err != nil {
		return core.Delivery{}, err
	}
	return s.Delivery(head.ID)
}

// MakeAllDue ends the wait of every queued delivery.
func (s *Store) MakeAllDue() error {
	return s.db.Write(func(tx *database.Tx) error {
		_, err := tx.Exec("UPDATE deliveries SET next_try = 0 WHERE state = 'queued' AND next_try > 0")
		return err
	})
}

// MakeDue ends the wait of the queued deliveries of one scheme.
func (s *Store) MakeDue(scheme string) error {
	return s.db.Write(func(tx *database.Tx) error {
		_, err := tx.Exec("UPDATE deliveries SET next_try = 0 WHERE state = 'queued' AND scheme = ? AND next_try > 0", scheme)
		return err
	})
}

// MakeLaneDue ends the wait of those in one lane of a scheme.
func (s *Store) MakeLaneDue(scheme, lane string) error {
	return s.db.Write(func(tx *database.Tx) error {
		_, err := tx.Exec("UPDATE deliveries SET next_try = 0 WHERE state = 'queued' AND scheme = ? AND next_try > 0 AND lane = ?", scheme, lane)
		return err
	})
}

// Expired returns up to limit queued deliveries of a scheme whose time has run out.
func (s *Store) Expired(scheme string, now time.Time, limit int) ([]core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+"INDEXED BY queued_by_expiry WHERE state = 'queued' AND scheme = ? AND expires <= ? LIMIT ?",
		scheme, database.Millis(now), limit)
	return database.Collect(rows, err, scanDelivery)
}

// Redirect stores a queued delivery's new address and handling, and makes it due.
func (t *Tx) Redirect(d core.Delivery) error {
	t.noteScheme(d.To.Scheme())
	handling, err := json.Marshal(d.Handling)
	if err == nil {
		_, err = t.tx.Exec("UPDATE deliveries SET scheme = ?, target = ?, handling = ?, next_try = 0 WHERE id = ? AND state = 'queued'",
			d.To.Scheme(), d.To.Target(), string(handling), d.ID)
	}
	return err
}

// A Report is what an attempt leaves besides the delivery's new state. Either part may be absent.
type Report struct {
	Message    *core.Message
	Deliveries []core.Delivery
}

// RecordAttempt stores the new state of a delivery that is still queued and, with it, its report.
func (s *Store) RecordAttempt(d core.Delivery, report Report) error {
	return s.Write(func(tx *Tx) error { return tx.RecordAttempt(d, report) })
}

// RecordAttempt is as the Store's.
func (t *Tx) RecordAttempt(d core.Delivery, report Report) error {
	changed, err := t.tx.Exec("UPDATE deliveries SET state = ?, next_try = ?, attempts = ?, last_error = ? WHERE id = ? AND state = 'queued'",
		d.State, database.Millis(d.NextTry), d.Attempts, d.LastError, d.ID)
	if changed == 0 {
		return err
	}
	if report.Message != nil {
		if err := t.SaveMessage(report.Message, true); err != nil {
			return err
		}
	}
	return t.Enqueue(report.Deliveries)
}

// Offer is as the Store's, but reports false if the delivery is no longer queued.
func (t *Tx) Offer(id int64) (bool, error) {
	changed, err := t.tx.Exec("UPDATE deliveries SET offers = offers + 1 WHERE id = ? AND state = 'queued'", id)
	return changed > 0, err
}

// Offer counts one more attempt to hand over a delivery that is in a mailbox.
func (s *Store) Offer(id int64) error { return s.change(id, "queued", "offers = offers + 1") }

// Cancel takes a queued delivery out of the queue.
func (s *Store) Cancel(id int64) error {
	return s.change(id, "queued", "state = 'cancelled', next_try = 0")
}

// Retry makes a delivery that has not arrived due now, with as long to live as it had at first.
// One that came from another station with no time left is given a day.
func (s *Store) Retry(id int64, now time.Time) error {
	const assignments = `state = 'queued', next_try = 0, created = ?3,
		expires = CASE WHEN expires = 0 THEN 0 WHEN expires > created THEN ?3 + expires - created ELSE ?3 + ?4 END`
	return s.change(id, "queued,failed,cancelled", assignments, database.Millis(now), (24 * time.Hour).Milliseconds())
}

// change numbers the arguments of its assignments from ?3.
func (s *Store) change(id int64, states, assignments string, arguments ...any) error {
	var changed int64
	err := s.db.Write(func(tx *database.Tx) (err error) {
		changed, err = tx.Exec("UPDATE deliveries SET "+assignments+" WHERE id = ?1 AND instr(?2, state)", append([]any{id, states}, arguments...)...)
		return err
	})
	if err != nil || changed > 0 {
		return err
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
	return database.Collect(rows, err, scanDelivery)
}

// DeliveriesIn returns the deliveries in one state, oldest first.
func (s *Store) DeliveriesIn(state core.DeliveryState) ([]core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+"WHERE state = ? ORDER BY id", state)
	return database.Collect(rows, err, scanDelivery)
}

// Delivery returns one delivery, or ErrNotFound.
func (s *Store) Delivery(id int64) (core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+"WHERE id = ?", id)
	return database.Only(database.Collect(rows, err, scanDelivery))
}

// QueuedFor returns up to limit deliveries that wait for one address, in the order that they should go.
func (s *Store) QueuedFor(to core.Address, limit int) ([]core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+`INDEXED BY queued_by_target WHERE state = 'queued' AND scheme = ? AND target = ?
		ORDER BY priority DESC, id LIMIT ?`, to.Scheme(), to.Target(), limit)
	return database.Collect(rows, err, scanDelivery)
}

// Newest returns up to limit of the deliveries in one state, newest first.
func (s *Store) Newest(state core.DeliveryState, limit int) ([]core.Delivery, error) {
	rows, err := s.db.Query(selectDeliveries+"WHERE id IN (SELECT id FROM deliveries WHERE state = ? ORDER BY id DESC LIMIT ?) ORDER BY id DESC", state, limit)
	return database.Collect(rows, err, scanDelivery)
}

// A Backlog is how many deliveries are queued for one address.
type Backlog struct {
	To    core.Address
	Count int
}

// Backlogs returns one for each address that has something queued.
func (s *Store) Backlogs() ([]Backlog, error) {
	rows, err := s.db.Query("SELECT scheme || ':' || target, count(*) FROM deliveries INDEXED BY queued_by_target WHERE state = 'queued' GROUP BY scheme, target")
	return database.Collect(rows, err, func(row *sql.Rows) (b Backlog, err error) {
		err = row.Scan(&b.To, &b.Count)
		return b, err
	})
}
