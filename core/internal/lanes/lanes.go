// Package lanes finds the stored delivery that should go next. Every query here is a few
// seeks in an index, so none grows dearer with the length of the queue.
package lanes

import (
	"database/sql"
	"errors"
	"math"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// A Lane is a line of deliveries that go one at a time.
type Lane struct {
	Scheme string
	// Name is empty if the scheme has one lane. If it has several, the deliveries with no name have yet to be given one.
	Name string
}

// A Head is the delivery that should go next in its lane.
type Head struct {
	ID       int64
	Priority core.Priority
}

// Due says which deliveries have waited long enough.
type Due struct {
	Now time.Time
	// Horizon is later than any retry. A delivery put off past it is due too: the clock has been set back.
	Horizon time.Time
}

const inLane = "FROM deliveries INDEXED BY queued_by_lane WHERE state = 'queued' AND scheme = ?1 AND lane = ?2 "

// headAtPriority takes the older of the first that need not wait and the first whose wait has ended, so that neither starves.
const headAtPriority = `SELECT min(id) FROM (
	SELECT * FROM (SELECT id ` + inLane + `AND priority = ?3 AND next_try = 0 ORDER BY id LIMIT 1) UNION ALL
	SELECT * FROM (SELECT id ` + inLane + `AND priority = ?3 AND next_try > 0 AND next_try <= ?4 ORDER BY next_try, id LIMIT 1) UNION ALL
	SELECT * FROM (SELECT id ` + inLane + `AND priority = ?3 AND next_try > ?5 ORDER BY next_try, id LIMIT 1))`

// Head returns the most urgent delivery that is due, or database.ErrNotFound.
func (l Lane) Head(db database.Querier, due Due) (Head, error) {
	for priority := int64(math.MaxInt64); ; {
		var err error
		priority, err = database.Value[int64](db, "SELECT priority "+inLane+"AND priority < ?3 ORDER BY priority DESC LIMIT 1", l.Scheme, l.Name, priority)
		if err != nil {
			return Head{}, err
		}
		rows, err := db.Query(headAtPriority, l.Scheme, l.Name, priority, database.Millis(due.Now), database.Millis(due.Horizon))
		id, err := database.Only(database.Collect(rows, err, func(row *sql.Rows) (id sql.NullInt64, err error) {
			err = row.Scan(&id)
			return id, err
		}))
		if err != nil || id.Valid {
			return Head{id.Int64, core.Priority(priority)}, err
		}
	}
}

// Next returns the scheme's lane that has something queued and follows this one by name, or database.ErrNotFound.
func (l Lane) Next(db database.Querier) (Lane, error) {
	name, err := database.Value[string](db,
		"SELECT lane FROM deliveries INDEXED BY queued_by_lane WHERE state = 'queued' AND scheme = ? AND lane > ? ORDER BY lane LIMIT 1", l.Scheme, l.Name)
	return Lane{l.Scheme, name}, err
}

// HeadOfScheme is Head over all the lanes of a scheme.
func HeadOfScheme(db database.Querier, scheme string, due Due) (best Head, err error) {
	for lane := (Lane{Scheme: scheme}); err == nil; lane, err = lane.Next(db) {
		head, err := lane.Head(db, due)
		switch {
		case errors.Is(err, database.ErrNotFound):
		case err != nil:
			return best, err
		case best.ID == 0 || head.Priority > best.Priority || head.Priority == best.Priority && head.ID < best.ID:
			best = head
		}
	}
	if best.ID != 0 && errors.Is(err, database.ErrNotFound) {
		return best, nil
	}
	return best, err
}

const inScheme = "FROM deliveries INDEXED BY queued_by_time WHERE state = 'queued' AND scheme = ?1 "

// NextReady is Next among the lanes with a delivery that need not wait. Those whose retries are all yet to come cost it nothing.
func (l Lane) NextReady(db database.Querier) (Lane, error) {
	name, err := database.Value[string](db, "SELECT lane "+inScheme+"AND next_try = 0 AND lane > ?2 ORDER BY lane LIMIT 1", l.Scheme, l.Name)
	return Lane{l.Scheme, name}, err
}

// NextUrgent is NextReady among those where that delivery is above the normal priority.
func (l Lane) NextUrgent(db database.Querier) (Lane, error) {
	name, err := database.Value[string](db, `SELECT lane FROM deliveries INDEXED BY urgent_by_lane
		WHERE state = 'queued' AND next_try = 0 AND priority > 0 AND scheme = ? AND lane > ? ORDER BY lane LIMIT 1`, l.Scheme, l.Name)
	return Lane{l.Scheme, name}, err
}

// waitsOver selects a scheme's deliveries whose wait has ended.
const waitsOver = "SELECT id " + inScheme + "AND next_try > 0 AND next_try <= ?2 UNION ALL SELECT id " + inScheme + "AND next_try > ?3"

// EndWaits marks those as needing none, so that NextReady finds their lanes. It writes only if there are any.
func EndWaits(db *database.DB, scheme string, due Due) error {
	now, horizon := database.Millis(due.Now), database.Millis(due.Horizon)
	if found, err := database.Column[int64](db, waitsOver+" LIMIT 1", scheme, now, horizon); len(found) == 0 {
		return err
	}
	return db.Write(func(tx *database.Tx) error {
		_, err := tx.Exec("UPDATE deliveries SET next_try = 0 WHERE id IN ("+waitsOver+")", scheme, now, horizon)
		return err
	})
}

// Unnamed reports whether a scheme has a delivery with no lane's name.
func Unnamed(db database.Querier, scheme string) (bool, error) {
	found, err := database.Column[int64](db, "SELECT id "+inLane+"LIMIT 1", scheme, "")
	return len(found) > 0, err
}

// Assign gives each such delivery the lane of its target, whose name must not be empty.
func Assign(tx *database.Tx, scheme string, laneOf func(target string) string) error {
	const batch = 1000
	type unnamed struct {
		id     int64
		target string
	}
	for {
		rows, err := tx.Query("SELECT id, target "+inLane+"LIMIT ?3", scheme, "", batch)
		found, err := database.Collect(rows, err, func(row *sql.Rows) (u unnamed, err error) {
			err = row.Scan(&u.id, &u.target)
			return u, err
		})
		for i := 0; i < len(found) && err == nil; i++ {
			_, err = tx.Exec("UPDATE deliveries SET lane = ? WHERE id = ?", laneOf(found[i].target), found[i].id)
		}
		if err != nil || len(found) < batch {
			return err
		}
	}
}

// Merge takes the names off a scheme's deliveries, for a bridge that has one lane where an earlier one had several.
func Merge(tx *database.Tx, scheme string) error {
	_, err := tx.Exec("UPDATE deliveries INDEXED BY queued_by_lane SET lane = '' WHERE state = 'queued' AND scheme = ? AND lane > ''", scheme)
	return err
}
