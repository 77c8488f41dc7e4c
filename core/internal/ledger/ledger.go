// Package ledger reads the record of what has gone to and from each ship, at this site and at the others of its network.
// The store's triggers write this site's rows, in the transaction that changes a delivery. The trunk brings the others.
package ledger

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/store"
)

// A Ledger is safe for use by several goroutines.
type Ledger struct {
	store *store.Store
	db    *database.DB
}

// New returns the ledger of a store.
func New(records *store.Store) *Ledger { return &Ledger{records, database.Of(records)} }

// The stages of a row, as schema4.sql numbers them.
const (
	queued = iota
	passedOn
	ended
)

const selectRecords = "SELECT change, ship, coalesce(delivery_id, 0), record FROM ship_records "

// Changes returns up to limit of this site's records that have changed after a change, in that order.
func (l *Ledger) Changes(after int64, limit int) ([]core.ShipRecord, error) {
	return l.read("WHERE store = '' AND change > ? ORDER BY change LIMIT ?", after, limit)
}

// LastChange returns the number of this site's latest change, or 0.
func (l *Ledger) LastChange() (int64, error) {
	return database.Value[int64](l.db, "SELECT coalesce(max(change), 0) FROM ship_records WHERE store = ''")
}

// Copies returns every site's record of one text for a ship.
func (l *Ledger) Copies(ship, firstKey string) ([]core.ShipRecord, error) {
	return l.read("WHERE ship = ? AND first_key = ?", ship, firstKey)
}

// Unsettled returns every site's records of the texts that may still be waiting for a ship.
func (l *Ledger) Unsettled(ship string, now time.Time) ([]core.ShipRecord, error) {
	return l.read(`WHERE ship = ?1 AND first_key IN (SELECT first_key FROM ship_records WHERE ship = ?1 GROUP BY first_key
		HAVING max(expires) > ?2 AND (min(stage) = ?3 OR max(stage) < ?4))`, ship, database.Millis(now), queued, ended)
}

// Elsewhere returns other sites' records since a time, newest first. With no ship it returns those of all.
func (l *Ledger) Elsewhere(ship string, since time.Time) ([]core.ShipRecord, error) {
	if ship == "" {
		return l.read("INDEXED BY far_records_by_time WHERE store != '' AND created >= ? ORDER BY created DESC", database.Millis(since))
	}
	return l.read("INDEXED BY far_records_by_ship WHERE store != '' AND ship = ? AND created >= ? ORDER BY created DESC", ship, database.Millis(since))
}

type row struct {
	change     int64
	ship       string
	deliveryID int64
	record     []byte
}

// read gives a record that cannot be read no delivery, so that one damaged row hides no other.
func (l *Ledger) read(choice string, arguments ...any) ([]core.ShipRecord, error) {
	found, err := l.db.Query(selectRecords+choice, arguments...)
	rows, err := database.Collect(found, err, func(next *sql.Rows) (r row, err error) {
		err = next.Scan(&r.change, &r.ship, &r.deliveryID, &r.record)
		return r, err
	})
	if err != nil {
		return nil, err
	}
	records := make([]core.ShipRecord, len(rows))
	for i, r := range rows {
		if r.deliveryID == 0 {
			err = json.Unmarshal(r.record, &records[i])
		} else {
			records[i], err = l.ownRecord(r.ship, r.deliveryID)
		}
		if database.MayPass(err) {
			return nil, err
		} else if err != nil {
			records[i] = core.ShipRecord{}
		}
		records[i].Change, records[i].Ship = r.change, r.ship
	}
	return records, nil
}

func (l *Ledger) ownRecord(ship string, deliveryID int64) (core.ShipRecord, error) {
	d, err := l.store.Delivery(deliveryID)
	record := core.ShipRecord{Delivery: d, Text: d.Text}
	if err != nil || d.MessageID <= 0 {
		return record, err
	}
	message, err := l.store.Message(d.MessageID)
	if errors.Is(err, database.ErrNotFound) {
		return record, nil
	} else if err != nil {
		return record, err
	}
	// A report, or a route's copy of another ship's mail, is not the message itself.
	if message.Envelope == nil || d.System != message.Envelope.System || message.Kind == core.KindMail && message.To != ship {
		return record, nil
	}
	record.Kind, record.MailID, record.MailDigest = message.Kind, message.Envelope.MailID, message.Envelope.MailDigest
	causes, err := database.Column[string](l.db, "SELECT key FROM caused_messages WHERE message_id = ?", d.MessageID)
	if len(causes) > 0 {
		record.Cause = causes[0]
	}
	return record, err
}

// Keep stores records from other sites, each in place of any earlier one of its delivery.
func (l *Ledger) Keep(records []core.ShipRecord) error {
	return l.db.Write(func(tx *database.Tx) error {
		for _, r := range records {
			if r.Store == "" {
				return errors.New("a record from another site must name its store")
			}
			encoded, err := json.Marshal(r)
			if err != nil {
				return err
			}
			d := r.Delivery
			_, err = tx.Exec("REPLACE INTO ship_records VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, NULL, ?)", r.Store, d.Key, r.Change, r.Ship,
				cmp.Or(d.FirstKey, d.Key), stageOf(&r), database.Millis(d.Created), database.Millis(d.Expires), string(encoded))
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func stageOf(r *core.ShipRecord) int {
	switch {
	case r.Delivery.State == core.Queued:
		return queued
	case r.Delivery.State == core.Delivered && r.Delivery.To.Scheme() == "trunk":
		return passedOn
	}
	return ended
}

// Prune removes up to limit of other sites' records from before a time, but none that may still be waiting.
// This site's go with their deliveries.
func Prune(tx *database.Tx, before time.Time, limit int) (int, error) {
	removed, err := tx.Exec(`DELETE FROM ship_records WHERE id IN (SELECT id FROM ship_records INDEXED BY far_records_by_time
		WHERE store != '' AND created < ? AND expires < ? LIMIT ?)`, database.Millis(before), database.Millis(time.Now()), limit)
	return int(removed), err
}
